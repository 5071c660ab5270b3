"""The intervals that cost most, each with its explanation."""

from collections.abc import Iterator

import numpy as np

from festivpy.analysis.explain import explain_interval, spells
from festivpy.analysis.explain.interval import Interval
from festivpy.analysis.explain.phrases import duration, listed
from festivpy.analysis.measures import is_running
from festivpy.cube.catalogue import COST_PARTS
from festivpy.report.blocks import Block, Details, Section
from festivpy.report.run_data import RunData
from festivpy.report.words import dollars, number
from festivpy.system.clock import HOUR, format_time

_MOST_INTERVALS = 5
_APART_S = 2 * HOUR  # so that one event does not fill the list
_SAME = 1e-4  # share within which two costs count as equal
_TOPICS = ("shortage", "causes", "unused capacity", "price")
_PURPOSES = {
    "production": "production",
    "fixed": "starts and stops",
    "reserve_offers": "reserve offers",
    "load_shed": "load shed",
    "reserve_shortage": "reserve shortage",
    "other_penalties": "surplus or overloads",
}


def costliest(run: RunData) -> Section:
    store, last = run.store, run.store.last
    parts = run.traces["cost_per_hour"]
    cost = np.sum([series.values for series in parts.values()], axis=0) * last.step_hours
    typical, chosen = float(np.nanmedian(cost)), _peaks(cost, _APART_S // last.resolution_s)
    lmp = run.traces["lmp"][last.name].values
    highest = int(np.nanargmax(lmp))
    blocks: list[Block] = [
        f"A typical interval of {duration(last.resolution_s)} cost {dollars(typical)}. These "
        f"cost most, penalties included, and lie {duration(_APART_S)} or more apart. "
        "A start is booked whole in the interval in which it begins."
    ]
    for k in chosen + [highest] * bool(lmp[highest] > lmp[chosen].max() + 0.005):
        at = Interval.at(store, last, parts["production"].start_s + k * last.resolution_s)
        text = explain_interval(at)["text"]
        costs = {part: float(at[f"cost_{part}"]) for part in COST_PARTS}
        title = f"{format_time(at.start_s)} · {dollars(sum(costs.values()))}"
        remark = f"{_main_reason(at, costs)} · LMP {dollars(float(lmp[k]), 2)}/MWh"
        topics = {"cost": list(_cost(at, costs))} | {t: text.get(t) for t in _TOPICS}
        remark += ", the highest of the run" * (k not in chosen)
        sentences = {topic.capitalize(): said for topic, said in topics.items() if said}
        blocks.append(Details(title, remark, sentences, is_open=k == chosen[0]))
    return Section("Costliest intervals", blocks)


def _peaks(cost: np.ndarray, apart: int) -> list[int]:
    """The costliest intervals, skipping any that is near a chosen one or costs the same."""
    left, chosen = np.nan_to_num(cost, nan=-np.inf), list[int]()
    while len(chosen) < _MOST_INTERVALS and np.isfinite(left.max()):
        chosen.append(k := int(left.argmax()))
        left[np.isclose(left, left[k], rtol=_SAME)] = -np.inf
        left[max(k - apart + 1, 0) : k + apart] = -np.inf
    return chosen


def _main_reason(at: Interval, costs: dict[str, float]) -> str:
    if round(costs["load_shed"]):
        return f"{number(at['shed'].sum(), 1)} MW of load shed"
    part = max((part for part in costs if part != "production"), key=costs.__getitem__)
    if costs[part] <= 0.1 * abs(sum(costs.values())):
        return f"production for {number(at['load'].sum(), 0)} MW of load"
    return _PURPOSES[part]


def _cost(at: Interval, costs: dict[str, float]) -> Iterator[str]:
    parts = sorted((part for part in costs if round(costs[part])), key=lambda part: -costs[part])
    if parts:
        amounts = (f"{dollars(costs[part])} for {_PURPOSES[part]}" for part in parts)
        yield f"{listed(amounts, len(parts))}."
    by_stage: dict[str | None, list[str]] = {}
    for g in np.argsort(-at["fixed_cost"], kind="stable").tolist():
        pays = at["fixed_cost"][g] > 0 and is_running(at["phase"][g])
        if pays and spells.since_s(at, g) == at.start_s:
            by_stage.setdefault(spells.committed_by(at, g), []).append(at.system.unit[g])
    for stage, units in by_stage.items():
        why = f", committed by {stage}" * bool(stage)
        why = ", deployed between the scheduled commitments" if stage == spells.DEPLOYMENT else why
        yield f"{listed(units)} started{why}."
