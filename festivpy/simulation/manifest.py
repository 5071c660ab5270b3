"""What a result was made from, so that a resumed run can refuse other inputs."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from pathlib import Path
from typing import Any

import h5py

from festivpy.errors import InputError
from festivpy.simulation.partitions import Partition
from festivpy.system.case import Case

# A run that stopped for lack of time must be able to go on with more of it.
_MAY_CHANGE = ".time_limit"
# What the scarcity presets fill in otherwise than the first release's did.
_CORRECTED = (".stages", ".shares_capacity_with", ".shortage_price")


def manifest_bytes(case: Case, partitions: Sequence[Partition]) -> bytes:
    return json.dumps(_inputs(case) | {"partitions": list(map(astuple, partitions))}).encode()


def resumed_partitions(manifest: Path, case: Case, out: Path) -> list[Partition]:
    """Those of the interrupted run, which must have had the same inputs."""
    try:
        before = json.loads(manifest.read_text())
    except (OSError, ValueError):
        raise InputError(
            f"cannot resume: {manifest} is missing or damaged; use --overwrite"
        ) from None
    _refuse_changes(before, case, out)
    return [Partition(*times) for times in before["partitions"]]


def check_finished(out: Path, case: Case) -> None:
    """Refuse a cube that other inputs made."""
    try:
        with out.open("rb") as stream, h5py.File(stream, "r") as cube:  # takes no lock
            settings, checksums = cube.attrs["scenario"], cube.attrs["checksums"]
    except (OSError, KeyError) as error:
        raise InputError(f"cannot resume: {out} is not a result of festivpy") from error
    before = {"settings": json.loads(settings), "checksums": json.loads(checksums)}
    _refuse_changes(before, case, out)


def _refuse_changes(before: Mapping[str, Any], case: Case, out: Path) -> None:
    now = _inputs(case)
    old, new = _flat(before["settings"]), _flat(now["settings"])
    # A key that an earlier release did not have is no change while it stays at its default.
    stated, added = _flat(case.stated), new.keys() - old.keys()
    tables = [f"{key}." for key, value in stated.items() if value == {}]  # stated with no keys
    opened = [table for table in tables if not any(key.startswith(table) for key in old)]
    defaults = {key for key in added - stated.keys() if not key.startswith(("timeline.", *opened))}
    if "market.scarcity" in old and "market.joint_ramp" not in old:  # begun by the first release
        filled_in = (old.keys() | new.keys()) - stated.keys()
        defaults |= {k for k in filled_in if k.startswith("reserves.") and k.endswith(_CORRECTED)}
    changes = [
        f"{key} was {old.get(key)!r} and is now {new.get(key)!r}"
        for key in sorted((old.keys() | new.keys()) - defaults)
        if old.get(key) != new.get(key) and not key.endswith(_MAY_CHANGE)
    ]
    old, new = before["checksums"], now["checksums"]
    changes += [
        f"{name} has changed"
        for name in sorted(old.keys() | new.keys())
        if old.get(name) != new.get(name)
    ]
    if changes:
        raise InputError(*(f"cannot resume {out}: {change}" for change in changes))


def _inputs(case: Case) -> dict[str, Any]:
    return json.loads(json.dumps({"settings": case.settings, "checksums": case.checksums}))


def _flat(table: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """By dotted key. Tables in a list are numbered from 1, and an empty table is a value."""
    flat: dict[str, Any] = {}
    for key, value in table.items():
        if value and isinstance(value, list) and all(isinstance(item, dict) for item in value):
            value = dict(enumerate(value, 1))
        if value and isinstance(value, dict):
            flat |= _flat(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat
