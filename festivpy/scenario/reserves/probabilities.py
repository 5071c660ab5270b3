"""Demand curves that value a MW of reserve by the probability that it is needed."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from math import inf

import numpy as np
from scipy.special import ndtr, ndtri

from festivpy.scenario.schema.curves import HistogramSpec, LolpSpec
from festivpy.scenario.schema.requirement import RAMP_QUANTILE
from festivpy.system.reserves import ShortageStep

Curve = tuple[ShortageStep, ...]
_TAIL_SIGMAS = 4  # beyond this, the probability is 0.003%
_BINS = 60


def lolp_tail_mw(spec: LolpSpec) -> float:
    """How far above the minimum the curve still values reserve."""
    return max(spec.mu + _TAIL_SIGMAS * spec.sigma, 0.0)


def lolp_curve(spec: LolpSpec) -> Curve:
    """Each step has the curve's mean over its width, so whole steps cost exactly its area."""
    if not (tail_mw := lolp_tail_mw(spec)):
        return (ShortageStep(spec.voll),)
    z = (np.linspace(tail_mw, 0, spec.steps + 1) - spec.mu) / spec.sigma
    unserved_mw = spec.sigma * (np.exp(-z * z / 2) / np.sqrt(2 * np.pi) - z * ndtr(-z))
    width_mw = tail_mw / spec.steps
    prices = np.minimum(spec.voll * np.diff(unserved_mw) / width_mw, spec.voll)
    return (*(ShortageStep(p, width_mw) for p in prices.tolist()), ShortageStep(spec.voll))


def stated_histogram_curve(spec: HistogramSpec, up: bool) -> Curve:
    edges_mw, counts = np.array(spec.edges_mw), np.array(spec.counts)
    if not up:
        edges_mw, counts = -edges_mw[::-1], counts[::-1]
    below = np.append(0, counts.cumsum()) / counts.sum()
    last = np.searchsorted(below, RAMP_QUANTILE)
    covered_mw = np.interp(RAMP_QUANTILE, below[last - 1 : last + 1], edges_mw[last - 1 : last + 1])
    return _histogram_curve(spec, edges_mw - covered_mw, counts)


def observed_histogram_curve(spec: HistogramSpec, excess_mw: np.ndarray) -> Curve:
    """From past ramps less their requirement. The bins span only what the prices depend on."""
    at_cap = min(spec.cap / spec.penalty, 1.0)
    deepest_mw = min(float(np.quantile(excess_mw, 1 - at_cap)), -1e-3)
    edges_mw = deepest_mw * np.linspace(1.1, -0.1, 13)
    counts = np.histogram(excess_mw.clip(edges_mw[0], edges_mw[-1]), edges_mw)[0]
    return _histogram_curve(spec, edges_mw, counts)


def normal_histogram_curve(spec: HistogramSpec) -> Curve:
    """For unbiased normal errors. Each step's width is a share of the requirement."""
    edges = np.linspace(-3, 3, _BINS + 1)
    curve = _histogram_curve(spec, edges - 1, np.diff(ndtr(edges * ndtri(RAMP_QUANTILE))))
    return (*(ShortageStep(step.price, 0.0, step.width_mw) for step in curve[:-1]), curve[-1])


def _histogram_curve(spec: HistogramSpec, edges_mw: np.ndarray, counts: np.ndarray) -> Curve:
    """The slope of Mehrtash et al.'s eq. 4. Edges are errors less what the requirement covers."""
    reached_at_mw = -(edges_mw[:-1] + edges_mw[1:]) / 2  # the shortage that uncovers each bin
    from_mw = np.unique(np.append(np.maximum(reached_at_mw, 0.0), 0.0))
    probability = (reached_at_mw <= from_mw[:, None]) @ counts / counts.sum()
    prices = np.minimum(spec.penalty * probability, spec.cap)
    return _merged(prices.tolist(), np.diff(from_mw, append=inf).tolist())


def with_contingencies(curve: Curve, size_shares: Sequence[float], voll: float) -> Curve:
    """MISO's rule, for the step before the last of a curve whose steps are shares.

    Its price rises to `voll` times the fraction of contingencies that are larger than the reserve
    held, but not past the last step's. Sizes are shares of the requirement.
    """
    *first, step, last = curve
    most = 1 - sum(earlier.share for earlier in first)
    least, sizes = most - step.share, np.array(size_shares)
    held = np.unique([least, *sizes.clip(least, most), most])[::-1]
    fraction = (sizes >= held[:-1, None]).sum(axis=1) / max(len(sizes), 1)
    prices = (voll * fraction).clip(step.price, last.price)
    parts = _merged(prices.tolist(), (-np.diff(held)).tolist())
    return (*first, *(replace(part, width_mw=0.0, share=part.width_mw) for part in parts), last)


def _merged(prices: Sequence[float], widths: Sequence[float]) -> Curve:
    runs = groupby(zip(prices, widths, strict=True), key=lambda step: step[0])
    return tuple(ShortageStep(price, sum(width for _, width in run)) for price, run in runs)
