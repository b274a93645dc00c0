"""phazap's p-value for every pair of some events, from their posterior samples. JSON in, JSON out."""

import contextlib
import itertools
import json
import sys
import tempfile
import time
from typing import Any

import bilby
import pandas as pd
from conditioned import Record, sampling_rate
from phazap.pe_input import ParameterEstimationInput
from phazap.phazap import phazap
from phazap.postprocess_phase import postprocess_phase

bilby.core.utils.logger.setLevel("ERROR")
events = json.load(sys.stdin)["events"]


def phases_of(event: Record, folder: str) -> Any:
    segment, waveform = event["segment"], event["waveform"]
    samples = bilby.gw.conversion.generate_component_masses(pd.DataFrame(event["samples"]))
    names = [detector["name"] for detector in segment["detectors"]]
    settings = waveform["referenceFrequency"], sampling_rate(waveform), segment["duration"], waveform["approximant"]
    given = ParameterEstimationInput(samples, *settings, names)
    return postprocess_phase(given, superevent_name=event["name"], label="golum", output_dir=folder)


with contextlib.redirect_stdout(sys.stderr), tempfile.TemporaryDirectory() as scratch:
    began = time.process_time()
    phases = {event["name"]: phases_of(event, scratch) for event in events}
    prepared = time.process_time()
    # What version 0.3.3 returns is the chance of a smaller distance between images, which nears 1 for unlike events.
    p_values = {f"{a} {b}": 1 - float(phazap(phases[a], phases[b])[4]) for a, b in itertools.combinations(phases, 2)}
    seconds = {"events": prepared - began, "pairs": time.process_time() - prepared}
print(json.dumps({"seconds": seconds, "p_values": p_values}))
