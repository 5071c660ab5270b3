"""Finding a scenario, and reading it together with those that it extends."""

from pathlib import Path

from festivpy.errors import InputError
from festivpy.formats import read_dataset
from festivpy.scenario import bundled
from festivpy.scenario.implied import implied_scenario, implies_scenario
from festivpy.scenario.layers import Layer, merge, read_layer, written_in
from festivpy.system.clock import NEVER
from festivpy.tables import find_path, nearest


def find_scenario(source: str | Path, folder: Path = Path()) -> Path:
    """The user's own file or folder comes before a bundled name."""
    path, names = folder / Path(source).expanduser(), bundled.paths("scenarios")
    for candidate in (path, find_path(path, bundled.SCENARIO_FILE)):
        if candidate and candidate.is_file():
            return candidate
    if str(source) in names:
        return names[str(source)]
    if path.is_dir() and implies_scenario(path):
        return path
    if path.is_dir():
        raise InputError(f"{path}: there is no {bundled.SCENARIO_FILE} in this folder")
    hint = nearest(str(source), names) or f" (bundled: {', '.join(names)})"
    raise InputError(f"{source}: no such file, folder or bundled scenario{hint}")


def scenario_name(path: Path) -> str:
    return path.resolve().parent.name if path.name.lower() == bundled.SCENARIO_FILE else path.stem


def read_scenario(path: Path, children: tuple[Path, ...] = ()) -> Layer:
    if path.name.lower().removesuffix(".gz").endswith(".json"):
        return _pglib_scenario(path)
    if implies_scenario(path):
        return implied_scenario(path)
    if path.resolve() in children:
        raise InputError(f"{path}: extends: the scenario ends up extending itself")
    layer = read_layer(path)
    if (parent := layer.pop("extends", None)) is None:
        return layer
    if not isinstance(parent, str):
        raise InputError(f"{path}: extends: must be a bundled name or a path, not {parent!r}")
    try:
        parent_path = find_scenario(parent, path.parent)
    except InputError as error:
        raise InputError(f"{path}: extends: {error}") from None
    base = read_scenario(parent_path, (*children, path.resolve()))
    # Variants are whole alternatives, so they are neither merged with the parent's nor mixed in.
    variants = layer.pop("variants", base.pop("variants", {}))
    return {**merge(base, layer), "variants": variants}


def _pglib_scenario(path: Path) -> Layer:
    """One run that commits every unit over all of the instance's hours."""
    times = read_dataset(path, "pglib-uc").series["actual"](-NEVER, NEVER)[0].index
    if len(times) % 24:
        raise InputError(
            f"{path}: time_periods is {len(times)}, and must be whole days of 24 hours"
        )
    stage = {"name": "da", "every": f"{len(times)}h", "resolution": "1h"}
    layer = {
        "timeline": {
            "name": "pglib-uc",
            "stage": [stage | {"forecast": "actual", "commits": "all"}],
        },
        "start": times[0].date(),
        "days": len(times) // 24,
        "system": {"path": path.name, "format": "pglib-uc"},
        "reserves": {"spin": {}},
    }
    return written_in(layer, (path.resolve().parent,))
