"""The work that hanabi's rapid mode does for each sample, in both directions of a pair. JSON in, JSON out.

Its reading of bilby_pipe's files, its search for type II twins and its tables of distance are left out of the time.
Its waveform cache is off: with it, each image type's phase is added to the last one's, and a later type III is lost.
"""

import contextlib
import json
import sys
import time
from types import SimpleNamespace

import bilby
import numpy as np
from conditioned import Record, interferometers, waveform_generator
from hanabi.inference.rapid.likelihood import SingleLikelihoodWithTransformableWaveformCache
from hanabi.inference.rapid.sampler import sample_time_dist_marginalized
from hanabi.inference.utils import ParameterSuffix
from hanabi.lensing.waveform import strongly_lensed_BBH_waveform
from scipy.special import logsumexp

OWN = ["luminosity_distance", "geocent_time", "image_type"]
bilby.core.utils.logger.setLevel("ERROR")
problem = json.load(sys.stdin)


def likelihood_of(event: Record) -> bilby.gw.GravitationalWaveTransient:
    segment, waveform = event["segment"], event["waveform"]
    priors = bilby.gw.prior.BBHPriorDict()
    priors["geocent_time"] = bilby.core.prior.Uniform(segment["triggerTime"] - 0.1, segment["triggerTime"] + 0.1)
    priors["luminosity_distance"] = bilby.core.prior.PowerLaw(2, 10, 10000, name="luminosity_distance")
    generator = waveform_generator(segment, waveform, strongly_lensed_BBH_waveform)
    return bilby.gw.GravitationalWaveTransient(interferometers(segment, waveform), generator, priors=priors)


def direction(start: int) -> Record:
    """The earlier image is of type I and the later of any, as in golum's low-latency form."""
    source, target = problem["events"][start], problem["events"][1 - start]
    base = likelihood_of(source)
    other = SingleLikelihoodWithTransformableWaveformCache.from_likelihood(
        likelihood_of(target), True, True, problem["distanceTable"]
    )
    chances = [1 / 3, 1 / 3, 1 / 3] if start == 0 else [1, 1e-300, 1e-300]
    suffix = ParameterSuffix()
    types = {"image_type" + suffix(1): SimpleNamespace(ln_prob=lambda kind: np.log(chances[int(kind) - 1]))}
    rows = [dict(zip(source["samples"], values)) for values in zip(*source["samples"].values())]
    for index, row in enumerate(rows):
        row["image_type"] = 1.0 + start * (index % 3)
        row["phase"] += np.pi / 4 * (row["image_type"] == 2)
        row["psi"] += np.pi / 2 * (row["image_type"] == 3)
    began = time.process_time()
    found = [
        sample_time_dist_marginalized(row, [0, 1], suffix, list(row), OWN, types, base, [None, other], False)[0]
        for row in rows
    ]
    log_mean = logsumexp(found) - np.log(len(found)) - other.noise_log_likelihood()
    return {"seconds": time.process_time() - began, "log_coherence_ratio": log_mean - target["logBayesFactor"]}


with contextlib.redirect_stdout(sys.stderr):
    directions = [direction(0), direction(1)]
print(json.dumps(directions))
