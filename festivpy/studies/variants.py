"""A scenario's variants, each under one or several seeds of forced outages."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from festivpy.errors import InputError
from festivpy.scenario.loading import Scenario
from festivpy.simulation.runs import simulate_cases
from festivpy.studies.preparation import prepare
from festivpy.system.case import Case

_MOST_SEEDS = 1000  # every case is held in memory, with a lock of its own


def simulate_variants(
    scenario: Scenario, folder: Path, names: Sequence[str] | None, seeds: int | None, **how: Any
) -> dict[str, list[Path]]:
    """Returns each variant's cubes. `how` goes to `simulate_cases`."""
    variants = {name: scenario.variant(name) for name in names or scenario.variants}
    if seeds is not None:
        variants = variants or {scenario.name: scenario}
        if not 1 <= seeds <= _MOST_SEEDS:
            raise InputError(f"--seeds must be from 1 to {_MOST_SEEDS}, not {seeds}")
        if not any(variant._spec.forced_outages for variant in variants.values()):
            raise InputError(f"--seeds: {scenario.name} has no [forced_outages] to draw")
    if not variants:
        raise InputError(f"{scenario.name} has no [variants] to compare; use `festivpy run`")
    cubes: dict[str, list[Path]] = {}
    cases: dict[Path, Case] = {}
    for name, variant in variants.items():
        runs = _seeded(variant, name, seeds)
        cubes[name] = [folder / f"{stem}.h5" for stem in runs]
        cases |= dict(zip(cubes[name], map(prepare, runs.values()), strict=True))
    simulate_cases(cases, **how)
    return cubes


def _seeded(variant: Scenario, name: str, seeds: int | None) -> dict[str, Scenario]:
    """By file name. Seeds count up from the scenario's own."""
    forced = variant._spec.forced_outages
    if seeds is None or forced is None:
        return {name: variant}
    return {
        f"{name}-seed{seed}": variant.with_overrides({"forced_outages.seed": seed})
        for seed in range(forced.seed, forced.seed + seeds)
    }
