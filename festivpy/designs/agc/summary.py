"""The summary's `agc`: control performance, after NERC's BAL-001 and Ela and O'Malley (2012)."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Day, Store
from festivpy.designs.agc.steps import has_agc, mean_ace_mw, steps_of
from festivpy.system.clock import HOUR, MINUTE

ROWS = (  # label, key, and the factor that gives the label's units
    ("CPS2 (%)", "cps2", 100),
    ("Absolute ACE (MWh)", "aacee_mwh", 1),
    ("ACE standard deviation (MW)", "sigma_ace_mw", 1),
    ("Largest ACE (MW)", "max_abs_ace_mw", 1),
    ("CPS1 (%)", "cps1", 1),
    ("Minutes within BAAL (%)", "baal", 100),
    ("Regulation exhausted (% of time)", "exhausted", 100),
    ("Regulation mileage (MW)", "mileage_mw", 1),
)


def comparison_rows(summary: Mapping[str, Any]) -> Iterator[tuple[str, float | None]]:
    agc = summary.get("agc", {})
    for label, key, factor in ROWS:
        if agc.get(key) is not None:
            yield label, factor * agc[key]


def sections(store: Store) -> Iterator[Section]:
    if has_agc(store):
        yield ControlPerformance(store)
        if "agc_bias" in store.system:
            yield Frequency(store)


class ControlPerformance(Section):
    def add(self, day: Day) -> None:
        ace_mw, sums = steps_of(day, "ace"), self.sums
        windows_mw = mean_ace_mw(ace_mw, int(self.system.agc_step), 10 * MINUTE)
        sums["steps"] += len(ace_mw)
        sums["ace"] += ace_mw.sum()
        sums["absolute"] += abs(ace_mw).sum()
        sums["squares"] += ace_mw @ ace_mw
        sums["largest"] = max(sums["largest"], abs(ace_mw).max())
        sums["windows"] += len(windows_mw)
        sums["violations"] += (abs(windows_mw) > self.system.agc_l10).sum()
        sums["exhausted"] += steps_of(day, "exhausted").sum()
        sums["mileage"] += day.binding(self.last, "mileage").sum(axis=0, dtype=float)

    def result(self) -> dict[str, Any]:
        sums, steps = self.sums, self.sums["steps"]
        variance = max(sums["squares"] - sums["ace"] ** 2 / steps, 0) / (steps - 1)
        by_unit = zip(self.system.unit, sums["mileage"], strict=True)
        agc = {
            "aacee_mwh": sums["absolute"] * self.system.agc_step / HOUR,
            "sigma_ace_mw": variance**0.5,
            "mean_ace_mw": sums["ace"] / steps,
            "max_abs_ace_mw": sums["largest"],
            "cps2": 1 - sums["violations"] / sums["windows"],
            "cps2_violations": int(sums["violations"]),
            "cps1": None,
            "exhausted": sums["exhausted"] / steps,
            "mileage_mw": sums["mileage"].sum(),
            "mileage_by_unit_mw": {unit: mw for unit, mw in by_unit if mw},
            "synthetic_variability": bool(self.system.agc_synthetic),
        }
        return {"agc": agc}


class Frequency(Section):
    """Of an area with no neighbours, whose frequency error is its ACE over its bias."""

    def add(self, day: Day) -> None:
        system, sums, ace_mw = self.system, self.sums, steps_of(day, "ace")
        error_hz = mean_ace_mw(ace_mw, int(system.agc_step), MINUTE) / system.agc_bias
        sums["minutes"] += len(error_hz)
        sums["squares"] += error_hz @ error_hz
        sums["lowest"] = min(sums.get("lowest", np.inf), ace_mw.min() / system.agc_bias)
        sums["highest"] = max(sums.get("highest", -np.inf), ace_mw.max() / system.agc_bias)
        within = np.flatnonzero(abs(error_hz) <= 3 * system.agc_epsilon)
        sums["within"] += len(within)
        # Minutes outside the limit lie between those within it, and may go on past midnight.
        carried = sums["outside"] if day.follows else 0
        spells = np.diff([-1 - carried, *within, len(error_hz)]) - 1
        sums["outside"], sums["longest"] = spells[-1], max(sums["longest"], spells.max())

    def result(self) -> dict[str, Any]:
        sums, minutes = self.sums, self.sums["minutes"]
        agc = {
            "cps1": 100 * (2 - sums["squares"] / minutes / self.system.agc_epsilon**2),
            "baal": sums["within"] / minutes,
            "baal_longest_minutes": int(sums["longest"]),
            "min_frequency_error_hz": sums["lowest"],
            "max_frequency_error_hz": sums["highest"],
        }
        return {"agc": agc}
