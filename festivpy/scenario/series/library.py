"""A scenario's named series, each built once from the others that it refers to."""

from collections import Counter
from collections.abc import Mapping, Sequence

from festivpy.errors import InputError
from festivpy.forecasts.columns import Column
from festivpy.forecasts.combine import ErrorScaled, WithFallback, join, parts_of
from festivpy.forecasts.learned import Learned
from festivpy.forecasts.makers import Corrected, Persistence
from festivpy.forecasts.profiles import Profile
from festivpy.forecasts.source import Source
from festivpy.forecasts.synthetic import SyntheticErrors
from festivpy.scenario.reserves.tables import OWN_SERIES
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.series.names import matching
from festivpy.scenario.series.tabular import Tabular
from festivpy.tables import Problems, nearest
from festivpy.tables.problems import some


class SeriesLibrary:
    def __init__(self, specs: Mapping[str, SourceSpec], tables: Tabular) -> None:
        own = {name: SourceSpec(dataset=name) for name in tables.dataset.series}
        self.specs, self.names, self._tables = {**own, **specs}, tables.names, tables
        self._own = {OWN_SERIES + name: spec for name, spec in own.items()}
        self._built: dict[str, Source | InputError] = {}
        self._building: list[str] = []
        self.used: set[str] = set()

    def check(self, name: str) -> None:
        """Builds a series, whether or not anything reads it."""
        self._get(name, "series")

    def get(self, name: str, wanted_by: str) -> Source:
        self.used.add(name)
        return self._get(name, wanted_by)

    def _get(self, name: str, wanted_by: str) -> Source:
        if (
            name in self._own
            and self.specs[own := name.removeprefix(OWN_SERIES)] is self._own[name]
        ):
            name = own
        spec = self.specs.get(name) or self._own.get(name)
        if spec is None:
            advice = "; give it a file" + ("" if name == "actual" else " or a method")
            hint = nearest(name, self.specs) + advice
            raise InputError(f"{wanted_by}: needs {name!r}, which is not under [series]{hint}")
        if name in self._building:
            circle = " → ".join([*self._building[self._building.index(name) :], name])
            raise InputError(f"series.{name}: is made from itself ({circle})")
        if name not in self._built:
            self._building.append(name)
            try:
                self._built[name] = self._build(spec, name, f"series.{name}")
            except InputError as error:
                self._built[name] = error
            self._building.pop()
        if isinstance(built := self._built[name], InputError):
            raise built
        return built

    def actuals(self, wanted_by: str) -> list[Profile]:
        parts = parts_of(self.get("actual", wanted_by))
        profiles = [part for part in parts if isinstance(part, Profile)]
        if len(profiles) < len(parts):
            raise InputError("series.actual: cannot have issue times, quantiles or a fallback")
        return profiles

    def _build(self, spec: SourceSpec, name: str, key: str) -> Source:
        source = self._chosen(self._origin(spec, name, key), spec, key)
        if spec.method in ("corrected", "learned"):
            _require(_physical(source), self.get("actual", key), key, "actual")
        if spec.fallback is not None:
            fallback = self.get(spec.fallback, f"{key}.fallback")
            _require(source.columns, fallback, f"{key}.fallback", spec.fallback)
            source = WithFallback(source, fallback)
        if spec.error_scale != 1:
            actual = join(self.actuals(key))
            _require(_physical(source), actual, f"{key}.error_scale", "actual")
            source = ErrorScaled(source, actual, spec.error_scale)
        return source

    def _origin(self, spec: SourceSpec, name: str, key: str) -> Source:
        match spec.origin:
            case "sources":
                return self._joined(spec.sources or [], name, key)
            case "file":
                return self._tables.file(spec, key)
            case "dataset":
                return self._tables.own(spec, spec.dataset or name, key)
            case "borrow":
                return self._tables.borrowed(spec, spec.dataset or name, key)
            case "constant":
                return self._tables.constant(spec, key)
            case "series":
                return self.get(spec.series or "", key)
            case "perfect":
                return join(self.actuals(key))
            case "persistence":
                return Persistence(self.actuals(key))
            case "learned":
                return Learned(self.get(spec.base, key), self.actuals(key))
            case "corrected":
                half_life_s = dict(spec.half_life)
                return Corrected(self.get(spec.base, key), self.actuals(key), half_life_s)
        errors = SyntheticErrors(
            name,
            spec.seed or 0,
            dict(spec.error or ()),
            spec.autocorrelation,
            spec.site_correlation,
        )
        return join([errors.added_to(profile) for profile in self.actuals(key)])

    def _chosen(self, source: Source, spec: SourceSpec, key: str) -> Source:
        columns = source.columns
        kept = set(columns) if spec.only is None else matching(columns, spec.only, f"{key}.only")
        kept -= matching(columns, spec.skip or (), f"{key}.skip")
        if columns and not kept:
            raise InputError(f"{key}: only and skip leave no column")
        return source.pick(kept)

    def _joined(self, specs: Sequence[SourceSpec], name: str, key: str) -> Source:
        problems, parts = Problems(), []
        for number, spec in enumerate(specs, 1):
            with problems.catching():
                parts.append(self._build(spec, name, f"{key}[{number}]"))
        problems.raise_if_any()
        counts = Counter(column for part in parts for column in part.columns)
        undated = {c: None for part in parts for c in part.columns if c not in part.dated}
        if twice := [str(column) for column in undated if counts[column] > 1]:
            raise InputError(
                f"{key}: more than one source has {some(twice)}; only tables with issue times "
                "may share a column, so narrow one with only or skip"
            )
        return join(parts)


def _physical(source: Source) -> list[Column]:
    return [column for column in source.columns if column.group != "reserve"]


def _require(columns: Sequence[Column], other: Source, key: str, name: str) -> None:
    present = set(other.columns)
    if missing := [str(column) for column in columns if column not in present]:
        raise InputError(f"{key}: series {name!r} has no column for {some(missing)}")
