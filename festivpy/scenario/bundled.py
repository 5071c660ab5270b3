"""The scenarios and timelines that come with the package."""

import tomllib
from pathlib import Path
from typing import Literal

Kind = Literal["scenarios", "timelines"]
SCENARIO_FILE = "scenario.toml"
_PACKAGE = Path(__file__).resolve().parents[1]


def scenarios() -> dict[str, str]:
    """One-line descriptions by name."""
    return _described("scenarios")


def timelines() -> dict[str, str]:
    return _described("timelines")


def paths(kind: Kind) -> dict[str, Path]:
    """TOML files by name: `name.toml`, or `name/scenario.toml` beside its own data."""
    in_wheel = _PACKAGE / "bundled" / kind
    folder = in_wheel if in_wheel.is_dir() else _PACKAGE.parent / kind
    found = {path.stem: path for path in folder.glob("*.toml")}
    found |= {path.parent.name: path for path in folder.glob(f"*/{SCENARIO_FILE}")}
    return dict(sorted(found.items()))


def _described(kind: Kind) -> dict[str, str]:
    return {
        name: tomllib.loads(path.read_text(encoding="utf-8")).get("description", "")
        for name, path in paths(kind).items()
    }
