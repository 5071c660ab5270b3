"""Day parts: each finished day in a file of its own, so a killed run loses at most a day."""

import io
import zlib
from collections.abc import Sequence
from difflib import get_close_matches
from math import prod
from pathlib import Path

import h5py
import numpy as np

from festivpy.cube.catalogue import (
    CLOCK,
    NO_PHASE,
    OPTIONAL,
    RESERVED_GROUPS,
    STATE,
    VARIABLES,
    Variable,
)
from festivpy.cube.describe import dimensions
from festivpy.cube.files import open_part, replacing
from festivpy.cube.header import header_bytes
from festivpy.cube.netcdf import COMPRESSION
from festivpy.cube.record import DayRecord, Run
from festivpy.cube.time_groups import write_time_groups
from festivpy.cube.variables import stage_variables
from festivpy.errors import InputError
from festivpy.system.case import Case
from festivpy.system.clock import DAY, NEVER, format_time
from festivpy.system.timeline import Stage

_CHUNK_BYTES = 4 * 2**20
_EVENT = np.dtype([("time_s", "i8"), ("kind", "S16"), ("unit", "i8"), ("mw", "f8")])


def check_output(case: Case) -> None:
    """Refuse a case whose results could not be stored or summarised."""
    known, problems = stage_variables(), []
    droppable = [name for name, variable in known.items() if not variable.needed]
    for name in sorted(case.drop - set(droppable)):
        cause = "the summary needs it" if name in known else "there is no such variable"
        if name not in known and (near := get_close_matches(name, droppable, 1)):
            cause += f" (did you mean {near[0]!r}?)"
        problems.append(f"cannot drop {name!r}: {cause}. These can go: {', '.join(droppable)}")
    for stage in case.timeline.stages:
        if stage.name in (*RESERVED_GROUPS, "", ".") or "/" in stage.name:
            problems.append(f"stage {stage.name!r}: the cube cannot have a stage of this name")
    if problems:
        raise InputError(*problems)


def parts_folder(out: str | Path) -> Path:
    return Path(f"{out}.parts")


def part_path(folder: str | Path, start_s: int) -> Path:
    return Path(folder) / f"{format_time(start_s)[:10]}.h5"


def finished_parts(folder: str | Path) -> list[Path]:
    return sorted(Path(folder).glob("????-??-??.h5"))


def save_part(path: str | Path, data: bytes) -> None:
    with replacing(Path(path)) as stream:
        stream.write(data)


def read_end_state(path: str | Path) -> str:
    with open_part(Path(path)) as part:
        return part["end_state"][()].tobytes().decode()


def part_bytes(case: Case, record: DayRecord) -> bytes:
    """The part as an HDF5 file built in memory, since HDF5 recovers badly from a full disk."""
    buffer = io.BytesIO()
    with h5py.File(buffer, "w") as part:
        part.attrs.update(start_s=record.start_s, days=record.days, seam=int(record.seam))
        # With the header in every part, finished days can be read without the case.
        part["header"] = np.frombuffer(zlib.compress(header_bytes(case), 1), "u1")
        part["end_state"] = np.frombuffer(record.end_state.encode(), "u1")
        part["events"] = np.array([tuple(event) for event in record.events], _EVENT)
        for variable in STATE:
            values = np.broadcast_to(record.initial[variable.name], len(case.system.units))
            part[f"state/{variable.name}"] = values.astype(variable.dtype)
        for stage in case.timeline.stages:
            _write_stage(part.create_group(f"stages/{stage.name}"), case, stage, record)
        write_time_groups(part, record.groups)
    return buffer.getvalue()


def _write_stage(group: h5py.Group, case: Case, stage: Stage, record: DayRecord) -> None:
    starts_s = range(record.start_s, record.start_s + record.days * DAY, stage.every_s)
    by_start = record.runs.get(stage.name, {})
    if odd := set(starts_s) ^ set(by_start):
        raise ValueError(f"{stage.name}: the run of {format_time(min(odd))} is missing or extra")
    runs = [by_start[start_s] for start_s in starts_s]
    known, names = stage_variables(), set().union(*runs)
    if unknown := names - set(known):
        raise ValueError(f"{stage.name}: not in the catalogue: {', '.join(sorted(unknown))}")
    names |= {variable.name for variable in VARIABLES} - OPTIONAL
    sizes = {dim: len(labels) for dim, labels in dimensions(case).items()}
    sizes["step"] = stage.steps if case.keep == "all" else stage.binding_steps
    if "vintage" in names:
        sizes["column"] = len(case.feeds[stage.name].columns)
    for name in sorted(names - case.drop):
        values = _stack(known[name], runs, [sizes[dim] for dim in known[name].dims])
        if values.size:
            chunks = _chunks(known[name], values, stage)
            group.create_dataset(name, data=values, chunks=chunks, **COMPRESSION)
        else:
            group[name] = values


def _stack(variable: Variable, runs: Sequence[Run], shape: list[int]) -> np.ndarray:
    fill = np.nan if variable.dtype.startswith("f") else NO_PHASE
    values = np.full((len(runs), *shape), fill, variable.dtype)
    if variable.has_steps:
        steps_last = np.moveaxis(values, 1, -1)
        for r, run in enumerate(runs if values.size else ()):
            array = np.asarray(run[variable.name])[..., : shape[0]]
            steps_last[r, ..., : array.shape[-1]] = array
    else:
        values[:] = [run[variable.name] for run in runs]
    if variable.units == CLOCK:
        values[abs(values) > NEVER / 2] = np.nan  # no datetime can hold it
    return values


def _chunks(variable: Variable, values: np.ndarray, stage: Stage) -> tuple[int, ...]:
    """Whole chunks per day, so that parts join without being decompressed.

    Look-ahead has chunks of its own, which reading the binding intervals never touches.
    """
    rest = values.shape[1:]
    if variable.has_steps:
        rest = (stage.binding_steps, *rest[1:])
    runs_per_day = max(DAY // stage.every_s, 1)
    most = max(_CHUNK_BYTES // (prod(rest) * values.itemsize), 1)
    return max(n for n in range(1, min(most, runs_per_day) + 1) if runs_per_day % n == 0), *rest
