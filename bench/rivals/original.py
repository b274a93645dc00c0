"""Times the original GOLUM, and bilby's marginalised likelihood, on one problem. JSON in, JSON out.

The original is set up as in its own examples, with the priors that let it shorten its table. Times are CPU seconds.
"""
import contextlib
import json
import resource
import sys
import time

import bilby
import numpy as np
from conditioned import interferometers, sampling_rate, waveform_generator
from golum.pe.likelihood import GravitationalWaveTransientImage2
from golum.pe.prior import MorseFactorDifference
from golum.tools.utils import reweighting_event_1
from golum.tools.waveformmodels import lensed_bbh_model
from scipy.special import logsumexp

bilby.core.utils.logger.setLevel("ERROR")
problem = json.load(sys.stdin)
segment, waveform, sizes = problem["segment"], problem["waveform"], problem["sizes"]
rate = sampling_rate(waveform)
samples = {name: np.array(column) for name, column in problem["samples"].items()}


def timed(work):
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


detectors = interferometers(segment, waveform)
lensed = waveform_generator(segment, waveform, lensed_bbh_model)
priors = bilby.core.prior.PriorDict(
    {
        "relative_magnification": bilby.core.prior.Uniform(0.1, 50),
        "delta_t": bilby.core.prior.Uniform(problem["delay"] - 0.2, problem["delay"] + 0.2),
        "delta_n": MorseFactorDifference(name="delta_n"),
    }
)


def table(count):
    return GravitationalWaveTransientImage2(detectors, lensed, samples, count, seed=1, priors=priors)


def at(likelihood, point):
    likelihood.parameters.update(point)
    return likelihood.log_likelihood_ratio()


class SameValues(bilby.Likelihood):
    """The original's likelihood from its own table, in array operations. A sampler makes the same calls to it, sooner."""

    def __init__(self, original):
        super().__init__(dict.fromkeys(priors))
        self.noise = original.noise_log_likelihood()
        self.overlaps = np.array([[row["d_inner_h"].real for row in rows] for rows in original.snr_tables])
        self.powers = np.array([row["h_inner_h"].real for row in original.snr_tables[0]])
        self.offsets = original.samples["geocent_time"] - original.time_array[0]
        self.rows = np.arange(len(self.powers))

    def log_likelihood_ratio(self):
        mu, delay, morse = (self.parameters[name] for name in priors)
        times = np.clip(np.rint((self.offsets + delay) * rate).astype(int), 0, self.overlaps.shape[2] - 1)
        terms = self.overlaps[int(2 * morse), self.rows, times] / np.sqrt(mu) - self.powers / (2 * mu)
        return logsumexp(terms) - np.log(len(terms))

    def noise_log_likelihood(self):
        return self.noise

    def log_likelihood(self):
        return self.log_likelihood_ratio() + self.noise


def run_original():
    table_seconds, likelihood = timed(lambda: table(sizes["table"]))
    points = [problem["peak"]] + [priors.sample() for _ in range(100)]
    call_seconds, values = timed(lambda: [at(likelihood, point) for point in points])
    out = {
        "table": {"seconds": table_seconds, "rows": likelihood.indices.tolist(), "peak": values[0]},
        "call_seconds": call_seconds / len(points),
        "peak_bytes": 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss,
    }

    sampled = SameValues(likelihood) if sizes["standIn"] else likelihood
    # A time halfway between two entries may round either way.
    assert np.mean(np.isclose([at(sampled, point) for point in points], values, atol=1e-3)) > 0.9
    sampler_seconds, result = timed(
        lambda: bilby.run_sampler(
            sampled, priors, sampler="dynesty", sample="unif", nlive=sizes["livePoints"], seed=1, use_ratio=True,
            outdir=problem["folder"], resume=False, check_point=False, save=False, print_progress=False,
        )
    )
    out["sampler"] = {
        "seconds": sampler_seconds,
        "calls": int(result.num_likelihood_evaluations),
        "log_evidence": result.log_bayes_factor,
        "error": result.log_evidence_err,
    }
    result.posterior["log_likelihood"] += likelihood.noise_log_likelihood()
    count = sizes["reweighting"]
    seconds, _ = timed(lambda: reweighting_event_1(result, likelihood, detectors, lensed, count, None, 2))
    out["reweighting_seconds"] = seconds / count
    return out


def run_marginalised():
    """Each sample's likelihood with time and distance marginalised: what hanabi's rapid mode calls."""
    trigger = segment["triggerTime"]
    own = bilby.gw.prior.BBHPriorDict()
    own["geocent_time"] = bilby.core.prior.Uniform(trigger - 0.1, trigger + 0.1)
    own["luminosity_distance"] = bilby.core.prior.PowerLaw(2, 10, 10000, name="luminosity_distance")
    likelihood = bilby.gw.GravitationalWaveTransient(
        detectors, waveform_generator(segment, waveform, bilby.gw.source.lal_binary_black_hole), priors=own,
        time_marginalization=True, distance_marginalization=True,
        distance_marginalization_lookup_table=problem["distanceTable"],
    )
    count = sizes["marginalised"]
    fixed = {"geocent_time": segment["startTime"], "luminosity_distance": 1000.0}
    points = [{**{name: column[i] for name, column in samples.items()}, **fixed} for i in range(count)]
    seconds, _ = timed(lambda: [at(likelihood, {**point, "time_jitter": 0.0}) for point in points])
    # bilby steps through time at half the sampling rate and leaves the rest to its sampler's jitter, so average over that.
    jitters = ((np.arange(8) + 0.5) / 8 - 0.5) * 2 / rate
    answer = logsumexp([at(likelihood, {**point, "time_jitter": jitter}) for point in points for jitter in jitters])
    return {"seconds": seconds / count, "log_mean": answer - np.log(count * len(jitters))}


with contextlib.redirect_stdout(sys.stderr):
    measured = {"original": run_original(), "marginalised": run_marginalised(), "prefix": sys.prefix}
print(json.dumps(measured))
