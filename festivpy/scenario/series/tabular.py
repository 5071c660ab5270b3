"""Sources that come from tables: files, a system's own series, and borrowed shapes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from festivpy.errors import InputError
from festivpy.forecasts.columns import RENEWABLES, Column
from festivpy.forecasts.combine import join
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import Source
from festivpy.formats import read_dataset
from festivpy.formats.dataset import Dataset
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.selection import select_units
from festivpy.scenario.series.data import SeriesData
from festivpy.scenario.series.file_columns import FileColumns
from festivpy.scenario.series.names import ColumnNames, fits
from festivpy.scenario.series.sheets import Sheet, Window
from festivpy.scenario.series.window import without_margins
from festivpy.scenario.series.years import shifted, window_in
from festivpy.system.clock import HOUR
from festivpy.tables.problems import some, warn

_RTS_YEAR = 2020
_RTS_TYPES = {"wind": "Wind", "solar": "Solar PV"}


@dataclass(frozen=True)
class Tabular:
    data: SeriesData
    dataset: Dataset
    names: ColumnNames
    window: Window

    def file(self, spec: SourceSpec, key: str) -> Source:
        needed = window_in(spec.year, without_margins(self.window))
        sheet = shifted(self.data.file(spec, needed), spec.year, self.window)
        file = FileColumns(sheet, spec, self.names, key)
        if spec.requirement_of is not None:
            totals = file.requirement(spec.requirement_of)
        elif spec.column is not None:
            totals = self._spread(file.chosen_mw(spec.column), spec, key)
        else:
            totals = file.by_header(self.dataset.dropped_units)
        if spec.capacity_mw is None:
            self._warn_of_scaled_units(totals, spec)
        values = np.array(list(totals.values())).reshape(len(totals), len(sheet.time_s))
        return _source(sheet, spec, list(totals), values)

    def own(self, spec: SourceSpec, name: str, key: str) -> Source:
        sources = []
        for sheet in self._sheets(self.dataset, name, spec.year, key):
            columns = [self.names.find(header, sheet.label, own=True) for header in sheet.headers]
            sources.append(_source(sheet, spec, columns, sheet.values))
        return join(sources)

    def borrowed(self, spec: SourceSpec, name: str, key: str) -> Source:
        """The chosen units take RTS-GMLC's sites in turn, each scaled to its own capacity."""
        columns, kind = self._units(spec, key), _RTS_TYPES[spec.profiles or ""]
        sites = {u.name: u.p_max_mw for u in self._rts.system.units if u.unit_type == kind}
        sheets = self._sheets(self._rts, name, spec.year or _RTS_YEAR, key)
        sheet = next(sheet for sheet in sheets if sites.keys() <= set(sheet.headers))
        shapes = [sheet.values[sheet.headers.index(site)] / mw for site, mw in sites.items()]
        values_mw = [c.p_max_mw * shapes[k % len(shapes)] for k, c in enumerate(columns)]
        return _source(sheet, spec, columns, np.stack(values_mw))

    def constant(self, spec: SourceSpec, key: str) -> Source:
        columns = self._units(spec, key)
        grid = Grid(self.window[0], HOUR, (self.window[1] - self.window[0]) // HOUR)
        level_mw = np.array([[(spec.constant or 0.0) * column.p_max_mw] for column in columns])
        return Profile(columns, grid, level_mw.repeat(grid.steps, axis=1), hold=True)

    @cached_property
    def _rts(self) -> Dataset:
        return read_dataset(None, "rts-gmlc")

    def _sheets(self, dataset: Dataset, name: str, year: int | None, key: str) -> list[Sheet]:
        sheets = self.data.own(dataset, name, window_in(year, self.window), key)
        if not sheets:
            raise InputError(
                f"{key}: the system's data has none of the simulated days; change start"
            )
        return [shifted(sheet, year, self.window) for sheet in sheets]

    def _spread(self, total_mw: np.ndarray, spec: SourceSpec, key: str) -> dict[Column, np.ndarray]:
        columns = self._units(spec, key)
        shape = total_mw / (spec.capacity_mw or np.sum([c.p_max_mw for c in columns]) or 1.0)
        return {column: column.p_max_mw * shape for column in columns}

    def _units(self, spec: SourceSpec, key: str) -> list[Column]:
        chosen = select_units(self.names.system, spec.units or {}, f"{key}.units")
        return [self.names.units[g] for g in chosen]

    def _warn_of_scaled_units(self, columns: Iterable[Column], spec: SourceSpec) -> None:
        scales = self.dataset.unit_scales
        left = [
            column
            for column in columns
            if column.group in RENEWABLES
            and scales.get(column.name, 1) != 1
            and _is_kept(column, spec)
            and _stated_scale(column, spec) is None
        ]
        if left:
            keys = ", ".join(dict.fromkeys(f"{c.group} = {scales[c.name]:g}" for c in left))
            warn(
                f"a unit rule scales the capacity of {some([c.name for c in left])}, but not what "
                "your series files make available; to scale that too, give each such series "
                f"scale = {{ {keys} }}"
            )


def _source(sheet: Sheet, spec: SourceSpec, columns: list[Column], values: np.ndarray) -> Source:
    if isinstance(spec.scale, dict) and not any(
        _stated_scale(c, spec) is not None for c in columns
    ):
        warn(f"{sheet.label}: scale names {some(list(spec.scale))}, and no column here is of those")
    scale = np.ones((len(columns), 1))
    prices_too = isinstance(spec.scale, dict) or all(c.group == "offer" for c in columns)
    for c, column in enumerate(columns if spec.scale != 1 else ()):
        # A column that is left out must not be reported as above its p_max.
        if _is_kept(column, spec) and (prices_too or column.group != "offer"):
            factor = _stated_scale(column, spec)
            scale[c] = 1.0 if factor is None else factor
    return sheet.source(columns, scale * values, hold=spec.resample == "hold")


def _stated_scale(column: Column, spec: SourceSpec) -> float | None:
    """Of several patterns that fit, the last."""
    if not isinstance(spec.scale, dict):
        return None if spec.scale == 1 else spec.scale
    return next((f for pattern, f in reversed(spec.scale.items()) if fits(column, pattern)), None)


def _is_kept(column: Column, spec: SourceSpec) -> bool:
    chosen = spec.only is None or any(fits(column, pattern) for pattern in spec.only)
    return chosen and not any(fits(column, pattern) for pattern in spec.skip or ())
