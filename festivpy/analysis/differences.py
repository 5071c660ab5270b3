"""Differences between variants that met the same draws, and what can be claimed of them.

A draw is one sample of the random inputs, such as outages and forecast errors. A difference has two
sources of noise. Sampling noise is measured: the variants are subtracted draw by draw, which
cancels the randomness that they share. Solver noise is only bounded: a run may cost more than its
optimum by up to its MIP gap, and may do so in every draw alike.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from math import inf, isnan
from typing import Any

import pandas as pd

from festivpy.analysis.compare import (
    GAP,
    INTERVAL,
    OPERATING,
    OPERATING_PARTS,
    PENALTIES,
    PENALTY_PARTS,
    TOTAL,
    Runs,
    half_widths,
    measures,
)
from festivpy.errors import InputError

_COSTS = (PENALTIES, *OPERATING_PARTS.values(), *PENALTY_PARTS.values())
_ROUNDING, _ROUNDING_SHARE = 1e-4, 1e-9
_EXACT_DOLLARS = 0.01  # a smaller gap is an optimum


class Evidence(Enum):
    CLEAR = auto()  # the interval excludes zero, and a cost differs by more than the gap
    NOISE = auto()  # the interval includes zero
    WITHIN_GAP = auto()  # a cost differs by no more than the gap
    CONSTANT = auto()  # no draw moved it, though other schedules within the gap might
    ONE_DRAW = auto()  # there is no interval
    EQUAL = auto()  # no draw shows a difference


@dataclass(frozen=True)
class Difference:
    """One row of the comparison: a variant's value minus the first variant's."""

    base: float  # the first variant's mean
    mean: float
    half_width: float  # of the 95% interval; NaN with one draw
    gap: float  # $: the larger of the two variants' mean solver gaps
    is_cost: bool  # only a cost can be compared with the solver gap
    is_whole_cost: bool  # the gap bounds the error of a total, but not that of its parts

    @property
    def _rounding(self) -> float:
        return _ROUNDING + _ROUNDING_SHARE * abs(self.base)

    @property
    def varies(self) -> bool:
        return self.half_width > self._rounding

    @property
    def evidence(self) -> Evidence:
        if abs(self.mean) <= self._rounding and not self.varies:
            return Evidence.EQUAL
        if abs(self.mean) <= self.half_width:
            return Evidence.NOISE
        if self.is_cost and abs(self.mean) <= self.gap:
            return Evidence.WITHIN_GAP
        if isnan(self.half_width):
            return Evidence.ONE_DRAW
        if self.varies or self.is_whole_cost or self.gap < _EXACT_DOLLARS:
            return Evidence.CLEAR
        return Evidence.CONSTANT


def differences(results: Runs) -> dict[str, dict[str, Difference]]:
    """By variant after the first, then by each row of the comparison that both have."""
    _check_pairs(results)
    (_, base), *others = ((name, measures(draws)) for name, draws in results.items())
    return {name: paired(base, draws) for name, draws in others}


def paired(base: pd.DataFrame, other: pd.DataFrame) -> dict[str, Difference]:
    """Both are `measures` of the same draws, perhaps with further columns."""
    gap = max(float(table[GAP].fillna(inf).mean()) for table in (base, other))
    same_penalties = PENALTIES in base and abs(other[PENALTIES] - base[PENALTIES]).max() <= gap
    whole = (TOTAL, OPERATING) if same_penalties else (TOTAL,)
    return {
        row: Difference(float(base[row].mean()), mean, width, gap, _is_cost(row), row in whole)
        for row, mean, width in _statistics(base, other)
    }


def difference_columns(results: Runs) -> pd.DataFrame:
    """Two columns for each variant after the first: its mean difference, and the half-width."""
    base, columns = next(iter(results)), {}
    for name, rows in differences(results).items():
        columns[f"{name} - {base}"] = {row: d.mean for row, d in rows.items()}
        columns[f"{name} - {base}{INTERVAL}"] = {row: d.half_width for row, d in rows.items()}
    return pd.DataFrame(columns, dtype=float)


def differences_by_key(results: Runs) -> dict[str, dict[str, dict[str, float]]]:
    """For JSON: every number of the summary that two draws or more have, by its dotted key."""
    _check_pairs(results)
    (_, base), *others = (
        (name, pd.DataFrame([dict(_numbers(summary)) for summary in draws], dtype=float))
        for name, draws in results.items()
    )
    return {
        name: {
            key: {"mean": mean, "low": mean - width, "high": mean + width}
            for key, mean, width in _statistics(base, draws)
            if not isnan(width)
        }
        for name, draws in others
    }


def _statistics(base: pd.DataFrame, other: pd.DataFrame) -> Iterator[tuple[str, float, float]]:
    """A draw in which either variant lacks a measure is left out of that measure."""
    shared = [row for row in base if row in other]
    changes = (other[shared] - base[shared]).dropna(axis=1, how="all")
    return zip(changes, changes.mean().tolist(), half_widths(changes).tolist(), strict=True)


def _check_pairs(results: Runs) -> None:
    if len({len(draws) for draws in results.values()}) > 1:
        counts = ", ".join(f"{name} has {len(draws)}" for name, draws in results.items())
        raise InputError(f"paired results need as many runs under each name, but {counts}")


def _is_cost(row: str) -> bool:
    return row in _COSTS or row.endswith(" cost ($)")


def _numbers(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, float]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _numbers(value, f"{prefix}{key}.")
        elif isinstance(value, int | float) and not isinstance(value, bool):
            yield prefix + key, value
