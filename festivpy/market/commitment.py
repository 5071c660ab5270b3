"""Starts, stops and minimum times of the units that a stage may commit.

Three binaries per step (Garver 1962), with the minimum time facets of Rajan and Takriti (2005).
Every window is measured in clock time.
"""

from typing import Any

from pyomo.core import quicksum

from festivpy.market.model import StageModel

_SIMILAR_SIZE = 1.25


def add_commitment(m: StageModel) -> None:
    slots = m.over_steps(m.committable)
    options = [(g, option.step) for g in m.committable for option in m.options[g]]
    start_shape = (len(m.units), max((j + 1 for _, j in options), default=0))
    m.decision("on", slots, m.unit_shape, at_least="must_be_on", at_most="may_be_on", binary=True)
    m.decision("start", options, start_shape, at_most="may_start", binary=True)
    m.decision("stop", slots, m.unit_shape, at_most="may_stop", binary=True)
    # The first run of a simulation may choose a status that the data does not give.
    history = {"at_least": "was_surely_on", "at_most": "was_maybe_on", "companion": True}
    m.decision("was_on", m.committable, (len(m.units),), **history)  # type: ignore[arg-type]
    m.given("arrives", slots)  # a start that began before this run reaches minimum

    @m.Constraint(slots)
    def status(m: StageModel, g: int, t: int) -> Any:
        before = m.on[g, t - 1] if t else m.was_on[g]
        started = m.start[g, t] if (g, t) in m.start else 0  # noqa: SIM401 (not a dict)
        return m.on[g, t] - before == started + m.arrives[g, t] - m.stop[g, t]

    _add_branching_hints(m)
    _add_minimum_up_time(m)
    _add_minimum_down_time(m)
    if m.stage.name != m.case.timeline.stages[0].name:
        _add_readiness(m)
        m.varying_cost("on", "recall_on_cost")
        m.varying_cost("stop", "recall_stop_cost")


def _add_branching_hints(m: StageModel) -> None:
    """Let the search branch on each unit, and on how many units of a similar size run or start.

    Branching on one unit alone often gains little, because a similar unit takes its place.
    """
    classes: list[list[int]] = []
    for g in sorted(m.committable, key=lambda g: m.units[g].p_max_mw):
        size_mw = m.units[g].p_max_mw
        m.branch_on(([m.on[g, t]] for t in m.steps), size_mw)
        if not classes or size_mw > _SIMILAR_SIZE * m.units[classes[-1][0]].p_max_mw:
            classes.append([])
        classes[-1].append(g)
    for alike in classes:
        size_mw = m.units[alike[-1]].p_max_mw
        if len(alike) > 1:
            m.branch_on(([m.on[g, t] for g in alike] for t in m.steps), 2 * size_mw)
        m.branch_on([[m.start[g, o.step] for g in alike for o in m.options[g]]], 4 * size_mw)


def _add_minimum_up_time(m: StageModel) -> None:
    rows = []
    for g, t in m.over_steps(m.committable):
        since_s = t * m.step_s - m.units[g].min_up_s
        recent = [
            m.start[g, option.step]
            for option in m.options[g]
            if option.step == t or (option.step < t and option.online_s > since_s)
        ]
        if recent:
            rows.append(quicksum(recent) <= m.on[g, t])
    m.add_rows("minimum_up_time", rows)


def _add_minimum_down_time(m: StageModel) -> None:
    rows = []
    for g in m.committable:
        unit = m.units[g]
        begin_s = {option.step: option.begin_s for option in m.options[g]}
        for t in sorted({*m.steps, *begin_s}):
            since_s = begin_s.get(t, 0) - unit.stop_time_s - unit.min_down_s
            recent = [m.stop[g, s] for s in m.steps if s == t or (s < t and s * m.step_s > since_s)]
            rows.append(quicksum(recent) + _online_by(m, g, t) <= 1)
    m.add_rows("minimum_down_time", rows)


def _add_readiness(m: StageModel) -> None:
    """A unit that an earlier plan needs after the horizon is online by then, or on its way."""
    m.given("needed_next", m.committable)

    @m.Constraint(m.committable)
    def readiness(m: StageModel, g: int) -> Any:
        return _online_by(m, g, max(m.options[g][-1].step, m.steps[-1])) >= m.needed_next[g]


def _online_by(m: StageModel, g: int, t: int) -> Any:
    """The status in step `t`, carried past the horizon by the starts under way at its end."""
    last = m.steps[-1]
    if t <= last:
        return m.on[g, t]
    return m.on[g, last] + quicksum(m.start[g, o.step] for o in m.options[g] if last < o.step <= t)
