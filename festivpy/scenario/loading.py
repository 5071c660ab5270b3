"""A scenario: its file, the chosen variant and the user's overrides."""

import tomllib
from collections.abc import Mapping
from copy import deepcopy
from datetime import date
from functools import reduce
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from threadpoolctl import threadpool_limits

from festivpy.errors import InputError, each_warning_once
from festivpy.scenario.assemble import assemble, located, read_system
from festivpy.scenario.files import find_scenario, read_scenario, scenario_name
from festivpy.scenario.layers import Layer, merge, nested, written_in
from festivpy.scenario.requirement_files import with_requirement_series
from festivpy.scenario.schema.messages import explain
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.scenario.schema.system import FilesSpec, SystemSpec
from festivpy.scenario.unread import warn_of_unread_tables
from festivpy.system.case import Case
from festivpy.tables import Problems, nearest


class Scenario:
    """The settings of a simulation, from `load_scenario`. Its data is read when it is simulated."""

    def __init__(
        self, path: Path, base: Layer, variant: str | None, overrides: tuple[Layer, ...]
    ) -> None:
        self._path, self._base, self._variant, self._overrides = path, base, variant, overrides
        whole = reduce(merge, overrides, base)
        self._variants = whole.get("variants", {})
        if not isinstance(self._variants, dict) or not all(
            isinstance(table, dict) for table in self._variants.values()
        ):
            raise InputError(f"{path}: variants: each must be a table, such as [variants.high]")
        for name in self._variants:
            if not name.strip(". ") or any(mark in name for mark in '/\\:*?"<>|\0'):
                raise InputError(f"{path}: variants: {name!r} cannot be used as a file name")
        if variant is not None and variant not in self._variants:
            known = f" (it has {', '.join(self._variants) or 'none'})"
            hint = nearest(variant, self._variants) or known
            raise InputError(f"{path}: there is no variant {variant!r}{hint}")
        self._label = str(path) if variant is None else f"{path}, variant {variant}"
        table = reduce(merge, (self._variants.get(variant, {}), *overrides), base)
        table.pop("variants", None)
        self._spec = _validated(with_requirement_series(table, self._label), self._label)

    @property
    def name(self) -> str:
        name = scenario_name(self._path)
        return name if self._variant is None else f"{name} ({self._variant})"

    @property
    def variants(self) -> tuple[str, ...]:
        return tuple(self._variants)

    def variant(self, name: str) -> "Scenario":
        """The scenario under that variant. Overrides still come last."""
        return Scenario(self._path, self._base, name, self._overrides)

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A copy with further dotted keys set."""
        layers = (*self._overrides, *_layers(overrides, self._path))
        return Scenario(self._path, self._base, self._variant, layers)

    def __repr__(self) -> str:
        return f"<Scenario {self.name}: {self._spec.days} days from {self._spec.start}>"


def load_scenario(
    source: str | Path,
    *,
    start: str | date | None = None,
    days: int | None = None,
    timeline: str | Path | None = None,
    variant: str | None = None,
    solver: str | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> Scenario:
    """Read a bundled scenario by name, a TOML file, a folder or a pglib-uc JSON file.

    `overrides` sets dotted keys, such as `{"solver.gap": 0.001}`; None removes a key. They and
    the other arguments take precedence over the variant.
    """
    path = find_scenario(source)
    options = {"start": start, "days": days, "timeline": timeline, "solver.name": solver}
    stated = {key: value for key, value in options.items() if value is not None}
    layers = (*_layers(overrides or {}, path), *_layers(stated, path))
    return Scenario(path, read_scenario(path), variant, layers)


def build_case(scenario: Scenario) -> Case:
    try:
        # On a busy machine, BLAS threads wait on each other for minutes.
        with threadpool_limits(1), each_warning_once():
            case = assemble(scenario._spec, scenario.name)
            if system := scenario._spec.system.path:
                layers = (scenario._base, scenario._overrides)
                warn_of_unread_tables(system.path, scenario._path, layers)
            return case
    except InputError as error:
        raise located(error, scenario._label) from error.__cause__


def parse_override(text: str) -> tuple[str, Any]:
    """A dotted key and a TOML value from `KEY=VALUE`. A bare word is a string."""
    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key or not value:
        raise InputError(f"--set {text!r}: write KEY=VALUE, such as solver.gap=0.001")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except tomllib.TOMLDecodeError as error:
        if value[0] in "[{\"'":
            raise InputError(f"--set {key}: {value} is not a TOML value: {error}") from None
        return key, value


def _layers(overrides: Mapping[str, Any], path: Path) -> list[Layer]:
    folders = (Path.cwd(), path.resolve().parent)
    return [written_in(nested(key, value), folders) for key, value in overrides.items()]


def _validated(table: Layer, label: str) -> ScenarioSpec:
    try:
        return ScenarioSpec.model_validate(table)
    except ValidationError as error:
        faults = error
    problems = Problems()
    for text in explain(ScenarioSpec, faults, also_valid=("extends", "variants")):
        problems.add(f"{label}: {text}")
    # Go on as far as the valid keys allow, so that one pass also lists the data's problems.
    try:
        _check_data(_without_unknown_keys(table, faults))
    except InputError as error:
        for text in located(error, label).problems:
            problems.add(text)
    except ValidationError:
        pass
    problems.raise_if_any()
    raise faults


def _check_data(table: Layer) -> None:
    try:
        spec = ScenarioSpec.model_validate(table)
    except ValidationError:
        files = FilesSpec.model_validate(table.get("files", {}))
        read_system(SystemSpec.model_validate(table.get("system")), files)
    else:
        assemble(spec, "")


def _without_unknown_keys(table: Layer, faults: ValidationError) -> Layer:
    table = deepcopy(table)
    for fault in faults.errors():
        if fault["type"] == "extra_forbidden":
            inner: Any = table
            for key in fault["loc"][:-1]:
                if isinstance(inner, dict) or isinstance(key, int):  # else a list in shorthand
                    inner = inner[key]
            del inner[fault["loc"][-1]]
    return table
