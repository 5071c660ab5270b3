"""A scenario's variants, each under one or several seeds of forced outages."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from festivpy.errors import InputError
from festivpy.inputs.scenario import Scenario
from festivpy.simulation.runs import simulate_cases
from festivpy.studies.preparation import prepare


def simulate_variants(
    scenario: Scenario, folder: Path, names: Sequence[str] | None, seeds: int | None, **how: Any
) -> dict[str, list[Path]]:
    """Returns each variant's cubes. `how` goes to `simulate_cases`."""
    if not scenario.variants:
        raise InputError(f"{scenario.name} has no [variants] to compare; use `festivpy run`")
    cubes: dict[str, list[Path]] = {}
    cases = {}
    for name in names or scenario.variants:
        runs = _seeded(scenario.variant(name), name, seeds)
        cubes[name] = [folder / f"{stem}.h5" for stem in runs]
        cases |= dict(zip(cubes[name], map(prepare, runs.values()), strict=True))
    simulate_cases(cases, **how)
    return cubes


def _seeded(variant: Scenario, name: str, seeds: int | None) -> dict[str, Scenario]:
    if seeds is None:
        return {name: variant}
    raise NotImplementedError
