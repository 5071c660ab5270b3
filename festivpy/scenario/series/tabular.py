"""Sources that come from tables: files, a system's own series, and borrowed shapes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from festivpy.errors import InputError
from festivpy.forecasts.columns import Column
from festivpy.forecasts.combine import join
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.resample import Grid
from festivpy.forecasts.source import Source
from festivpy.formats import read_dataset
from festivpy.formats.dataset import Dataset
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.selection import select_units
from festivpy.scenario.series.data import SeriesData, value_targets
from festivpy.scenario.series.names import ColumnNames, fits
from festivpy.scenario.series.sheets import Sheet, Window
from festivpy.scenario.series.years import shifted, window_in
from festivpy.system.clock import HOUR
from festivpy.tables import Problems, nearest, normal

_RTS_YEAR = 2020
_RTS_TYPES = {"wind": "Wind", "solar": "Solar PV"}


@dataclass(frozen=True)
class Tabular:
    data: SeriesData
    dataset: Dataset
    names: ColumnNames
    window: Window

    def file(self, spec: SourceSpec, key: str) -> Source:
        sheet = shifted(self.data.file(spec), spec.year, self.window)
        if spec.column is not None:
            return self._spread(sheet, spec, spec.column, key)
        problems, targets = Problems(), value_targets(spec)
        present = set(map(normal, sheet.headers))
        for header in (written for k, (written, _) in targets.items() if k not in present):
            hint = nearest(header, sheet.headers)
            problems.add(f"{key}.columns: {sheet.label} has no column {header!r}{hint}")
        totals: dict[Column, np.ndarray] = {}
        for header, values in zip(sheet.headers, sheet.values, strict=True):
            with problems.catching():
                _, names = targets.get(normal(header), (header, [header]))
                where = f"{sheet.label}, column {header!r}"
                for column, share in self._shares(names, where, bool(values.any())):
                    totals[column] = totals.get(column, 0.0) + share * values
        problems.raise_if_any()
        return _source(sheet, spec, list(totals), np.stack(list(totals.values())))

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

    def _spread(self, sheet: Sheet, spec: SourceSpec, header: str, key: str) -> Source:
        rows = {normal(other): row for row, other in enumerate(sheet.headers)}
        if normal(header) not in rows:
            hint = nearest(header, sheet.headers)
            raise InputError(f"{key}.column: {sheet.label} has no column {header!r}{hint}")
        columns = self._units(spec, key)
        p_max_mw = np.array([[column.p_max_mw] for column in columns])
        shape = sheet.values[rows[normal(header)]] / (spec.capacity_mw or p_max_mw.sum() or 1.0)
        return _source(sheet, spec, columns, p_max_mw * shape)

    def _units(self, spec: SourceSpec, key: str) -> list[Column]:
        chosen = select_units(self.names.system, spec.units or {}, f"{key}.units")
        return [self.names.units[g] for g in chosen]

    def _shares(self, names: list[str], where: str, in_use: bool) -> list[tuple[Column, float]]:
        columns = [self.names.find(name, where) for name in names]
        weights = [self.names.weight(column) for column in columns]
        if len({"load" if c.group == "load" else c.kind for c in columns}) > 1:
            raise InputError(f"{where}: cannot be shared among load, units and reserves at once")
        if sum(weights):
            return [(c, weight / sum(weights)) for c, weight in zip(columns, weights, strict=True)]
        if in_use and sum(len(column.buses) for column in columns) > 1:
            raise InputError(f"{where}: {columns[0]} has no load_mw or capacity to share it by")
        return [(column, 1.0) for column in columns]


def _source(sheet: Sheet, spec: SourceSpec, columns: list[Column], values: np.ndarray) -> Source:
    scale = np.full((len(columns), 1), spec.scale)
    if spec.scale != 1:  # a column that is left out must not be reported as above its p_max
        scale[[not _is_kept(column, spec) for column in columns]] = 1
    return sheet.source(columns, scale * values, hold=spec.resample == "hold")


def _is_kept(column: Column, spec: SourceSpec) -> bool:
    chosen = spec.only is None or any(fits(column, pattern) for pattern in spec.only)
    return chosen and not any(fits(column, pattern) for pattern in spec.skip or ())
