"""From a timeline file and a scenario's `[stages.*]` to a checked timeline."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

from pydantic import ValidationError

from festivpy.errors import InputError
from festivpy.scenario import bundled
from festivpy.scenario.layers import read_layer
from festivpy.scenario.schema.base import Reference
from festivpy.scenario.schema.messages import explain
from festivpy.scenario.schema.timeline import StageSpec, TimelineSpec
from festivpy.system.clock import DAY, NEVER, format_duration
from festivpy.system.timeline import Stage, Timeline
from festivpy.tables import Problems, limits, nearest, parse_duration

_RESERVED = ("system", "days", "events", "state")  # the cube's own groups
_COMMITS = {"all": NEVER, "none": None}


def build_timeline(spec: TimelineSpec, overrides: Mapping[str, StageSpec]) -> Timeline:
    name, where = spec.name or "custom", "timeline"
    if spec.file:
        name, where, spec = _read(spec.file)
    problems, names = Problems(), [stage.name for stage in spec.stage]
    for odd in (key for key in overrides if key not in names):
        hint = nearest(odd, names) or f" (it has {', '.join(names)})"
        problems.add(f"stages.{odd}: timeline {name} has no such stage{hint}")
    stages = []
    for stated in spec.stage:
        keys = stated.stated() | overrides.get(stated.name, StageSpec()).stated()
        if missing := [key for key in ("every", "forecast", "commits") if key not in keys]:
            problems.add(f"{where}: stage {stated.name!r} needs {' and '.join(missing)}")
        else:
            stages.append(_stage(keys))
    if len(stages) == len(names):
        for stage, fault in _faults(stages):
            place = f"stages.{stage.name}" if stage.name in overrides else where
            problems.add(f"{place}: stage {stage.name!r}: {fault}")
    problems.raise_if_any()
    return Timeline(name, tuple(stages))


def timeline_table(timeline: Timeline) -> dict[str, Any]:
    """As it would be written, with every default spelled out."""
    words = {seconds: word for word, seconds in _COMMITS.items()}
    stages = [
        {
            "name": stage.name,
            "every": format_duration(stage.every_s),
            "resolution": format_duration(stage.resolution_s),
            "horizon": format_duration(stage.horizon_s),
            "lead": format_duration(stage.lead_s),
            "forecast": stage.forecast,
            "commits": words.get(stage.commits_s) or format_duration(stage.commits_s or 0),
            "cut_at": format_duration(stage.cut_at_s or 0),
            "balance": stage.balance,
        }
        | _own_settings(stage)
        for stage in timeline.stages
    ]
    return {"name": timeline.name, "stage": stages}


def _own_settings(stage: Stage) -> dict[str, Any]:
    time_limit = stage.time_limit_s and f"{stage.time_limit_s:g}s"
    keys = {"gap": stage.gap, "time_limit": time_limit, "pricing": stage.pricing}
    return {key: value for key, value in keys.items() if value is not None}


def _read(file: Reference) -> tuple[str, str, TimelineSpec]:
    names = bundled.paths("timelines")
    path = file.path if file.path.is_file() else names.get(file.text)
    if path is None:
        hint = nearest(file.text, names) or f" (bundled: {', '.join(names)})"
        raise InputError(f"timeline: {file.text!r} is no file or bundled timeline{hint}")
    try:
        spec = TimelineSpec.model_validate(read_layer(path))
    except ValidationError as error:
        raise InputError(*(f"{path}: {text}" for text in explain(TimelineSpec, error))) from None
    if spec.file:
        raise InputError(f"{path}: a timeline file lists its own [[stage]] tables")
    return spec.name or path.stem, str(path), spec


def _stage(keys: Mapping[str, Any]) -> Stage:
    commits = keys["commits"]
    return Stage(
        name=keys["name"],
        every_s=keys["every"],
        resolution_s=keys.get("resolution", keys["every"]),
        horizon_s=keys.get("horizon", keys["every"]),
        lead_s=keys.get("lead", 0),
        forecast=keys["forecast"],
        commits_s=_COMMITS[commits] if commits in _COMMITS else parse_duration(commits),
        cut_at_s=keys.get("cut_at") or None,
        balance=keys.get("balance", "step"),
        gap=keys.get("gap"),
        time_limit_s=keys.get("time_limit"),
        pricing=keys.get("pricing"),
    )


def _faults(stages: list[Stage]) -> Iterator[tuple[Stage, str]]:
    for k, stage in enumerate(stages):
        if stage.name in (earlier.name for earlier in stages[:k]):
            yield stage, "two stages have this name"
        yield from ((stage, fault) for fault in _own_faults(stage))
    first = stages[0]
    if first.commits_s != NEVER:
        yield first, 'the first stage must have commits = "all"'
    if DAY % first.every_s and first.every_s % DAY:
        yield first, "every must divide a day, or be a whole number of days"
    for before, stage in pairwise(stages):
        for key in ("every", "resolution"):
            own_s, other_s = getattr(stage, f"{key}_s"), getattr(before, f"{key}_s")
            if other_s % own_s:
                own, other = format_duration(own_s), format_duration(other_s)
                yield stage, f"{key} ({own}) must divide that of {before.name} ({other})"


def _own_faults(stage: Stage) -> Iterator[str]:
    every, step = format_duration(stage.every_s), format_duration(stage.resolution_s)
    if not re.fullmatch(r"[A-Za-z0-9][\w-]*", stage.name, re.ASCII):
        yield "a name takes only letters, digits, _ and -"
    if stage.name in _RESERVED:
        yield f"the names {', '.join(_RESERVED)} are taken by the cube"
    if stage.horizon_s < stage.every_s:
        yield f"horizon ({format_duration(stage.horizon_s)}) is shorter than every ({every})"
    for key, span_s in (("every", stage.every_s), ("horizon", stage.horizon_s)):
        if span_s % stage.resolution_s:
            yield f"{key} ({format_duration(span_s)}) is not a multiple of resolution ({step})"
    if stage.cut_at_s and (stage.cut_at_s % stage.every_s or DAY % stage.cut_at_s):
        yield f"cut_at must be a multiple of every ({every}) and divide a day"
    if stage.steps > limits.MAX_STEPS:
        yield f"{stage.steps:,} steps is past the limit of {limits.MAX_STEPS:,}"
