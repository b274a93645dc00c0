"""One event's posterior from cogwheel, with its extrinsic parameters marginalised. JSON in, JSON out."""

import contextlib
import json
import sys
import time

import numpy as np
from cogwheel import data, posterior, sampling
from conditioned import sampling_rate, spectra

problem = json.load(sys.stdin)
segment, waveform = problem["segment"], problem["waveform"]
strains, psds, _ = zip(*(spectra(own, segment["duration"], sampling_rate(waveform)) for own in segment["detectors"]))

with contextlib.redirect_stdout(sys.stderr):
    began = time.process_time()
    event = data.EventData(
        problem["name"],
        np.arange(len(strains[0])) / segment["duration"],
        np.array(strains),
        np.array(psds) ** -0.5,
        [own["name"][0] for own in segment["detectors"]],
        segment["triggerTime"],
        segment["triggerTime"] - segment["startTime"],
    )
    target = posterior.Posterior.from_event(event, problem["chirpMass"], waveform["approximant"], "IntrinsicLVCPrior")
    sampler = sampling.Nautilus(target, {"n_live": problem["livePoints"], "n_eff": problem["size"], "verbose": False})
    # Its `run` would add a profiler's cost.
    sampler._run()
    samples = sampler.load_samples()
    seconds = time.process_time() - began

weights = samples["weights"].to_numpy() / samples["weights"].sum()
order = np.argsort(samples["mchirp"].to_numpy())
chirp_mass = np.interp([0.05, 0.5, 0.95], np.cumsum(weights[order]), samples["mchirp"].to_numpy()[order])
print(json.dumps({"seconds": seconds, "effective_samples": 1 / np.sum(weights**2), "chirp_mass": chirp_mass.tolist()}))
