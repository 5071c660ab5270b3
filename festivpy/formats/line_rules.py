"""Scenario keys that choose which line limits hold."""

from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Any

from festivpy.formats.draft import Draft, Located
from festivpy.tables import nearest, normal


def apply_line_rules(draft: Draft, options: Mapping[str, Any]) -> None:
    if options.get("copper_plate"):
        draft.lines = []
        return
    min_kv, scale = options.get("min_line_kv", 0), options.get("line_limit_scale", 1.0)
    base_kv = {bus.part.name: bus.part.base_kv for bus in draft.buses}
    if min_kv and not any(base_kv.values()):
        draft.problems.add(
            f"system.min_line_kv: needs the buses' base_kv, which {draft.path} lacks"
        )
    names = {normal(line.part.name): line.part.name for line in draft.lines}
    limits_mw = {}
    for name, limit_mw in options.get("line_limits", {}).items():
        if normal(name) not in names:
            hint = nearest(name, names.values())
            draft.problems.add(f"system.line_limits: no line is {name!r}{hint}")
        limits_mw[names.get(normal(name))] = float(limit_mw)
    for k, located in enumerate(draft.lines):
        line = located.part
        # A transformer counts at its lower voltage.
        kv = min(base_kv.get(line.from_bus, inf), base_kv.get(line.to_bus, inf))
        if line.name in limits_mw:
            limit_mw = limits_mw[line.name]
            least_mw = line.min_flow_mw and min(max(line.min_flow_mw, -limit_mw), limit_mw)
            line = replace(line, limit_mw=limit_mw, emergency_mw=None, min_flow_mw=least_mw)
        elif kv < min_kv and not line.dc:
            line = replace(line, limit_mw=inf, emergency_mw=None)
        elif scale != 1:
            emergency_mw = line.emergency_mw and line.emergency_mw * scale
            line = replace(line, limit_mw=line.limit_mw * scale, emergency_mw=emergency_mw)
            line = replace(line, min_flow_mw=line.min_flow_mw and line.min_flow_mw * scale)
        draft.lines[k] = Located(line, located.where)
