"""Joining day parts into the cube."""

import errno
import shutil
from collections.abc import Iterable, Sequence
from itertools import product
from pathlib import Path
from typing import BinaryIO, NamedTuple

import h5py
import numpy as np

from festivpy.cube import netcdf
from festivpy.cube.catalogue import CLOCK, STATE, Variable
from festivpy.cube.files import DAMAGE, open_part, replacing
from festivpy.cube.releases import part_headers, record_differences, write_header
from festivpy.cube.time_groups import join_time_groups
from festivpy.cube.variables import stage_variables
from festivpy.errors import InputError
from festivpy.system.case import Case
from festivpy.system.clock import DAY, format_time


class Span(NamedTuple):
    start_s: int
    days: int
    seam: bool
    path: Path

    @property
    def end_s(self) -> int:
        return self.start_s + self.days * DAY


def assemble(out: str | Path, case: Case, part_paths: Iterable[str | Path]) -> None:
    """Write the cube, or refuse if the parts do not cover the case's days exactly once."""
    out, spans = Path(out), _spans(part_paths)
    ends_s = [case.start_s, *(span.end_s for span in spans)]
    starts_s = [*(span.start_s for span in spans), case.end_s]
    problems = [
        f"{out}: no results from {format_time(end_s)} to {format_time(start_s)}"
        if end_s < start_s
        else f"{out}: results from {format_time(start_s)} are repeated or outside the period"
        for end_s, start_s in zip(ends_s, starts_s, strict=True)
        if end_s != start_s
    ]
    if problems:
        raise InputError(*problems)
    with replacing(out) as stream:
        # HDF5 recovers badly from a failed write, so find a full disk before it does.
        needed_bytes = sum(span.path.stat().st_size for span in spans) + 2**20
        if shutil.disk_usage(out.parent).free < needed_bytes:
            raise OSError(errno.ENOSPC, f"the cube needs {needed_bytes >> 20} MB free", str(out))
        _join(stream, spans)


def assemble_finished(stream: BinaryIO, part_paths: Iterable[Path]) -> None:
    """Join the finished days of a run into a cube, even if days are missing between them."""
    _join(stream, _spans(part_paths))


def _spans(paths: Iterable[str | Path]) -> list[Span]:
    spans = []
    for path in map(Path, paths):
        with open_part(path) as part:
            attrs = part.attrs
            spans.append(Span(int(attrs["start_s"]), int(attrs["days"]), bool(attrs["seam"]), path))
    return sorted(spans)


def _join(stream: BinaryIO, spans: Sequence[Span]) -> None:
    paths = [span.path for span in spans]
    headers = part_headers(paths)
    header = write_header(stream, headers)
    with h5py.File(stream, "r+") as cube:
        stages = netcdf.read(cube["system/stage"]).tolist()
        targets = _lay_out(cube, stages, spans)
        state = _lay_out_state(cube["state"], spans)
        first_run, events = dict.fromkeys(stages, 0), []
        for day, span in enumerate(spans):
            with open_part(span.path) as part:
                for stage in stages:
                    source = part["stages"][stage]
                    _copy_stage(source, targets[stage], first_run[stage], span.path)
                    first_run[stage] += len(source["objective"])
                for name, target in state.items():
                    target[day] = part["state"][name][()]
                events.append(part["events"][()])
        _write_events(cube, np.concatenate(events))
        join_time_groups(cube, paths)
        record_differences(cube, header, headers)


def _lay_out(
    cube: h5py.File, stages: Sequence[str], spans: Sequence[Span]
) -> dict[str, dict[str, h5py.Dataset]]:
    """Create each stage's datasets, still empty.

    Days written by an earlier release lack newer variables. Such a variable is kept only if the
    catalogue gives its value on those days (`Variable.before`).
    """
    holders: dict[str, dict[str, list[Path]]] = {stage: {} for stage in stages}
    for span in spans:
        with open_part(span.path) as part:
            for stage in stages:
                for name in part["stages"][stage]:
                    holders[stage].setdefault(name, []).append(span.path)
    known, targets = stage_variables(), {}
    for stage in stages:
        group, every_s = cube[stage], cube[stage].attrs["every_s"]
        starts_s = np.concatenate([np.arange(span.start_s, span.end_s, every_s) for span in spans])
        run = Variable("run", ("run",), CLOCK, "start of the run's first interval", "i8")
        netcdf.write_coordinate(group, run, starts_s)
        kept = []
        for name, paths in holders[stage].items():
            if name not in known:
                raise InputError(f"{paths[0]}: {name} is from a later festivpy; upgrade to read it")
            if len(paths) == len(spans) or known[name].before is not None:
                with open_part(paths[0]) as part:
                    _lay_out_variable(group, known[name], part["stages"][stage][name])
                kept.append(name)
        targets[stage] = {name: group[name] for name in kept}
    return targets


def _lay_out_variable(group: h5py.Group, variable: Variable, day: h5py.Dataset) -> None:
    layout = {"chunks": day.chunks, **netcdf.COMPRESSION} if day.size else {}
    shape = (len(group["run"]), *day.shape[1:])
    target = group.create_dataset(variable.name, shape, day.dtype, **layout)
    netcdf.describe(group, target, variable, ("run", *variable.dims))


def _copy_stage(
    group: h5py.Group, targets: dict[str, h5py.Dataset], first_run: int, path: Path
) -> None:
    for name, target in targets.items():
        if name not in group:
            rows = slice(first_run, first_run + len(group["objective"]))
            target[rows] = np.full(target[rows].shape, stage_variables()[name].before)
            continue
        source = group[name]
        shape, chunks = source.shape, source.chunks
        if (shape[1:], chunks) != (target.shape[1:], target.chunks):
            raise InputError(f"{path}: {name} has another shape than on other days")
        if chunks is None:
            continue
        for corner in product(*(range(0, n, step) for n, step in zip(shape, chunks, strict=True))):
            try:
                mask, data = source.id.read_direct_chunk(corner)
            except DAMAGE as error:
                raise InputError(f"{path}: {name} is damaged ({error})") from None
            target.id.write_direct_chunk((first_run + corner[0], *corner[1:]), data, mask)


def _lay_out_state(group: h5py.Group, spans: Sequence[Span]) -> dict[str, h5py.Dataset]:
    day = Variable("day", ("day",), CLOCK, "start of the day", "i8")
    netcdf.write_coordinate(group, day, [span.start_s for span in spans])
    days = Variable("days", ("day",), "d", "days until the next state", "i8")
    netcdf.write_variable(group, days, [span.days for span in spans])
    seam = Variable("seam", ("day",), "1", "1 on the first day of a later partition", "i1")
    netcdf.write_variable(group, seam, [span.seam for span in spans])
    for variable in STATE:
        target = group.create_dataset(
            variable.name, (len(spans), len(group["unit"])), variable.dtype
        )
        netcdf.describe(group, target, variable, variable.dims)
    return {variable.name: group[variable.name] for variable in STATE}


def _write_events(cube: h5py.File, events: np.ndarray) -> None:
    group, dims = cube.create_group("events"), ("event",)
    units = netcdf.read(cube["system/unit"])[events["unit"]].tolist()
    for variable, values in (
        (Variable("time", dims, CLOCK, "time of the event", "i8"), events["time_s"]),
        (
            Variable("kind", dims, "1", "trip, deployment or deferred_stop", "str"),
            events["kind"].tolist(),
        ),
        (Variable("unit", dims, "1", "unit that tripped or was started", "str"), units),
        (Variable("power", dims, "MW", "output lost, or capacity called on"), events["mw"]),
    ):
        netcdf.write_variable(group, variable, values)
