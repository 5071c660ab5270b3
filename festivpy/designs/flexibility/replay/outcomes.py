"""Seeded outcomes of net load that follow a probabilistic forecast."""

import numpy as np
from scipy.special import ndtri


def draw_net_load_mw(
    quantiles_mw: np.ndarray,
    percentiles: np.ndarray,
    autocorrelation: float,
    count: int,
    random: np.random.Generator,
) -> np.ndarray:
    """(scenario, step) from (step, percentile): a Gaussian copula that is AR(1) over the steps.

    MW are linear in the normal score between percentiles, and go on so beyond the outermost.
    """
    score = random.standard_normal((count, len(quantiles_mw)))
    for t in range(1, score.shape[1]):
        score[:, t] = (
            autocorrelation * score[:, t - 1] + np.sqrt(1 - autocorrelation**2) * score[:, t]
        )
    knots, steps = ndtri(percentiles / 100), np.arange(score.shape[1])
    tier = np.searchsorted(knots[1:-1], score)
    slope_mw = np.diff(quantiles_mw, axis=1) / np.diff(knots)
    return quantiles_mw[steps, tier] + slope_mw[steps, tier] * (score - knots[tier])
