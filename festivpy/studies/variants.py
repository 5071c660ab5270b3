"""A scenario's variants, each run once or under the same several draws."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from festivpy.analysis.repeats import repeat_name
from festivpy.errors import InputError, each_warning_once
from festivpy.scenario.loading import Scenario
from festivpy.simulation.runs import simulate_cases
from festivpy.studies.preparation import prepare
from festivpy.system.case import Case

_MOST_DRAWS = 1000  # every case is held in memory, with a lock of its own


def simulate_variants(
    scenario: Scenario,
    folder: Path,
    names: Sequence[str] | None = None,
    seeds: int | None = None,
    repeats: int | None = None,
    **how: Any,
) -> dict[str, list[Path]]:
    """Returns each variant's cubes. `how` goes to `simulate_cases`."""
    if folder.is_file():
        raise InputError(f"{folder}: is a file; --out names a folder for the variants' results")
    variants = {name: scenario.variant(name) for name in names or scenario.variants}
    if seeds is not None or repeats is not None:
        variants = variants or {scenario.name: scenario}
        _check_draws(scenario.name, list(variants.values()), seeds, repeats)
    if not variants:
        raise InputError(f"{scenario.name} has no [variants] to compare; use `festivpy run`")
    cubes: dict[str, list[Path]] = {name: [] for name in variants}
    cases: dict[Path, Case] = {}
    with each_warning_once():
        # Draw by draw, so that variants share what was prepared, and finish in whole pairs.
        for draw in range(repeats or seeds or 1):
            for name, variant in variants.items():
                stem, run = name, variant
                if repeats:
                    stem, run = repeat_name(name, draw + 1), redrawn(variant, draw)
                elif seeds and (forced := variant._spec.forced_outages):
                    stem = f"{name}-seed{forced.seed + draw}"
                    run = variant.with_overrides({"forced_outages.seed": forced.seed + draw})
                if (path := folder / f"{stem}.h5") not in cases:
                    cubes[name].append(path)
                    cases[path] = prepare(run)
    simulate_cases(cases, **how)
    return cubes


def redrawn(scenario: Scenario, draw: int) -> Scenario:
    """With every seed raised by `draw`, the solver's too. Draw 0 is the scenario as written."""
    if not draw:
        return scenario
    seeded = scenario.with_overrides({"solver.seed": scenario._spec.solver.seed or 0})
    seeded._spec = _with_seeds_raised(seeded._spec, draw)
    return seeded


def _with_seeds_raised(value: Any, by: int) -> Any:
    if isinstance(value, BaseModel):
        return value.model_copy(
            update=_with_seeds_raised({k: getattr(value, k) for k in value.model_fields_set}, by)
            | ({} if (seed := getattr(value, "seed", None)) is None else {"seed": seed + by})
        )
    if isinstance(value, dict):
        return {key: _with_seeds_raised(part, by) for key, part in value.items()}
    return [_with_seeds_raised(part, by) for part in value] if isinstance(value, list) else value


def _check_draws(
    name: str, variants: Sequence[Scenario], seeds: int | None, repeats: int | None
) -> None:
    if seeds is not None and repeats is not None:
        raise InputError("--repeats draws the forced outages too: leave out --seeds")
    if repeats is not None and not 2 <= repeats <= _MOST_DRAWS:
        raise InputError(f"--repeats must be from 2 to {_MOST_DRAWS}, not {repeats}")
    if seeds is not None and not 1 <= seeds <= _MOST_DRAWS:
        raise InputError(f"--seeds must be from 1 to {_MOST_DRAWS}, not {seeds}")
    if seeds and not any(variant._spec.forced_outages for variant in variants):
        raise InputError(f"--seeds: {name} has no [forced_outages] to draw")
