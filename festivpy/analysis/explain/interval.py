"""One binding interval of a stage, with the run that cleared it."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from festivpy.analysis.measures import Curves, mean_costs, net_load_parts_mw, unit_costs
from festivpy.cube import netcdf
from festivpy.cube.catalogue import NO_PHASE
from festivpy.cube.store import Day, Store
from festivpy.errors import InputError
from festivpy.system.clock import format_time
from festivpy.system.timeline import Stage

TOLERANCE_MW = 1e-4
TOLERANCE_PRICE = 1e-3  # $/MWh


class Interval:
    """Reads one run and a few arrays of one day. `interval[name]` is a variable's value in it."""

    def __init__(self, day: Day, stage: Stage, time_s: int) -> None:
        self.day, self.stage, self.store, self.system = day, stage, day.store, day.system
        self.index = (time_s - day.start_s) // stage.resolution_s  # in the day's binding intervals
        self.start_s = day.start_s + self.index * stage.resolution_s
        self.end_s = self.start_s + stage.resolution_s
        self.step = self.index % stage.binding_steps
        self.run_start_s = self.start_s - self.step * stage.resolution_s
        self._row = int(np.searchsorted(self.store.run_starts_s[stage.name], self.run_start_s))
        self._arrays: dict[str, np.ndarray] = {}
        self.notes: list[str] = []  # what the cube lacks, as the explanation comes upon it

    @staticmethod
    def exists(store: Store, time_s: int) -> bool:
        return bool(((store.day_starts_s <= time_s) & (time_s < store.day_ends_s)).any())

    @classmethod
    def at(cls, store: Store, stage: Stage, time_s: int) -> "Interval":
        if not cls.exists(store, time_s):
            first, last = format_time(store.day_starts_s[0]), format_time(store.day_ends_s[-1])
            raise InputError(
                f"{store.path}: has no results for {format_time(time_s)}; "
                f"it runs from {first} to {last}"
            )
        index = int(np.searchsorted(store.day_ends_s, time_s, side="right"))
        return cls(Day(store, index), stage, time_s)

    def in_stage(self, stage: Stage) -> "Interval":
        """Another stage's binding interval at the moment when this one begins."""
        return self if stage is self.stage else Interval(self.day, stage, self.start_s)

    def has(self, name: str) -> bool:
        """Whether the variable is stored here. It may be NaN on days from an earlier release."""
        return self.store.has(self.stage, name) and not np.isnan(self[name]).any()

    def run(self, name: str) -> np.ndarray:
        """(step, ...) of the whole run, with what look-ahead the cube kept."""
        if name not in self._arrays:
            self._arrays[name] = self.store.read(self.stage.name, name, self._row)[: self.steps]
        return self._arrays[name]

    def __getitem__(self, name: str) -> np.ndarray:
        return self.run(name)[self.step]

    @cached_property
    def steps(self) -> int:
        phase = self.store.read(self.stage.name, "phase", self._row)
        return int(np.count_nonzero(phase[:, 0] != NO_PHASE))

    def previous(self, name: str) -> np.ndarray:
        """(step, unit) output or phase as each step begins."""
        index = (self.run_start_s - self.day.start_s) // self.store.last.resolution_s
        return np.vstack([self.day.before(name)[index], self.run(name)[:-1]])

    @cached_property
    def dispatch_lmp(self) -> np.ndarray:
        """(step, bus) prices of the run that set the quantities."""
        return self.run("dispatch_lmp" if self.has("dispatch_lmp") else "lmp")

    @cached_property
    def marginal_lmp(self) -> np.ndarray:
        """(step, bus) prices that the dispatch can explain.

        Under `lmp` these are the prices that settle, as a pricing run keeps the same outputs.
        Another rule relaxes the commitment, and the cube does not hold the outputs of that run.
        """
        stage = self.store.stages.index(self.stage)
        relaxed = self.has("dispatch_lmp") and self.system.pricing_rule[stage] != "lmp"
        return self.run("dispatch_lmp" if relaxed else "lmp")

    @cached_property
    def costs(self) -> Curves:
        """The units' costs in each step of the run."""
        run, steps = self.index // self.stage.binding_steps, slice(self.steps)
        varying, fixed = unit_costs(self.day, self.stage, look_ahead=True), mean_costs(self.system)
        pairs = zip(varying, fixed, strict=True)
        return Curves(*(own[run, steps] if own.ndim > mean.ndim else own for own, mean in pairs))

    @cached_property
    def net_load_mw(self) -> np.ndarray:
        """In each of the stage's binding intervals of the day."""
        return np.subtract(*net_load_parts_mw(self.day, self.stage))

    def of_day(self, values: np.ndarray) -> np.ndarray:
        """This interval's row of an (interval, item) array. A constant (item,) array is kept."""
        return values[self.index] if values.ndim == 2 else values

    def other_shadow_prices(self) -> Iterator[tuple[str, str, float]]:
        """Label, meaning and value for each binding limit that a market design has added."""
        group = self.store.file[self.stage.name]
        for name in (name for name in group if name.endswith("_shadow_price")):
            labels = netcdf.read(group[netcdf.dims_of(group[name])[-1]])
            for k in np.flatnonzero(abs(self[name]) > TOLERANCE_PRICE):
                yield labels[k], group[name].attrs["long_name"], float(abs(self[name][k]))

    @property
    def cold_start_cost(self) -> np.ndarray:
        return np.broadcast_to(self.costs.cold_start, self.run("power").shape)[self.step]

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
