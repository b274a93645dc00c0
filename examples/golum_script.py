"""A script for the original GOLUM's second image, with only its imports and its likelihood's set-up changed.

python golum_script.py FIRST.yaml SECOND.yaml [LIVE_POINTS]
"""

import sys
import time

import bilby
import numpy as np
from golum_native.likelihood import PairLikelihood


class MorseDifference(bilby.core.prior.Uniform):
    """0, 0.5, 1 or 1.5. Where the original is installed, its `MorseFactorDifference` serves as well."""

    def __init__(self, minimum: float = 0, maximum: float = 2) -> None:
        super().__init__(minimum, maximum, name="delta_n")

    def rescale(self, val: float) -> float:
        return np.minimum(np.floor(4 * np.asarray(val)), 3) / 2


# This takes the place of the interferometers, the waveform generator and GravitationalWaveTransientImage2.
likelihood = PairLikelihood(sys.argv[1], sys.argv[2], samples=2000)

priors = bilby.core.prior.PriorDict()
priors["relative_magnification"] = bilby.core.prior.Uniform(0.1, 50)
priors["delta_t"] = bilby.core.prior.Uniform(*likelihood.window)
priors["delta_n"] = MorseDifference()

began = time.perf_counter()
result = bilby.run_sampler(
    likelihood,
    priors,
    sampler="dynesty",
    sample="unif",
    nlive=int(sys.argv[3]) if len(sys.argv) > 3 else 1000,
    seed=1,
    use_ratio=True,
    outdir="outdir_image2",
    resume=False,
    check_point=False,
    print_progress=False,
)
print(f"ln Z = {result.log_bayes_factor:.2f} +- {result.log_evidence_err:.2f}")
print(f"relative magnification = {result.posterior['relative_magnification'].median():.3f}")
print(f"{result.num_likelihood_evaluations} calls in {time.perf_counter() - began:.0f} s")
