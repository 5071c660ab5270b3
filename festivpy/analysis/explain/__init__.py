"""Why an interval came out as it did, from the cube alone."""

from datetime import date, datetime
from typing import Any

import numpy as np

from festivpy.analysis.explain.interval import Interval
from festivpy.analysis.explain.margins import Margins
from festivpy.analysis.explain.price import Price
from festivpy.analysis.explain.shortfall import Shortfall
from festivpy.analysis.explain.unit import UnitState
from festivpy.analysis.names import position
from festivpy.analysis.summary import plain_json
from festivpy.cube.store import Store
from festivpy.errors import InputError
from festivpy.system.clock import format_time, to_seconds
from festivpy.system.timeline import Stage

Time = str | date | np.datetime64


class Explanation(dict[str, Any]):
    """Plain JSON values. Printed, it gives the sentences under `text`."""

    def __str__(self) -> str:
        lines = [f"{self['stage']}, {self['time']} to {self['end'][11:]}"]
        for topic, sentences in self["text"].items():
            lines += ["", topic.capitalize(), *(f"  {sentence}" for sentence in sentences)]
        return "\n".join(lines)


def explain(
    store: Store, stage: Stage, time: Time, bus: str | None = None, unit: str | None = None
) -> Explanation:
    """The stage's binding interval that holds `time`. A unit's own bus is the default for it."""
    system = store.system
    g = None if unit is None else position(store, "unit", unit, system.unit)
    b = None if g is None else int(system.unit_bus[g])
    if bus is not None:
        b = position(store, "bus", bus, system.node)
    return explain_interval(Interval.at(store, stage, _seconds(time)), b, g)


def explain_interval(at: Interval, b: int | None = None, g: int | None = None) -> Explanation:
    """`b` and `g` are the positions of a bus and a unit."""
    margins = Margins(at)
    topics: dict[str, UnitState | Price | Shortfall] = {}
    if g is not None:
        topics["unit"] = UnitState(margins, g)
    shortfall = Shortfall(margins)
    topics |= {"price": Price(margins, b), "shortage": shortfall}
    facts = {
        "time": format_time(at.start_s),
        "end": format_time(at.end_s),
        "stage": at.stage.name,
        "bus": None if b is None else at.system.node[b],
    }
    text = {name: list(topic.sentences()) for name, topic in topics.items()}
    text["causes"] = list(shortfall.causes())
    text["unused capacity"] = list(shortfall.unused_capacity())
    for topic in topics.values():
        facts |= topic.facts()
    text["what the cube lacks"] = at.notes
    text = {name: sentences for name, sentences in text.items() if sentences}
    return Explanation(plain_json(facts | {"lacks": at.notes, "text": text}))


def _seconds(time: Time) -> int:
    try:
        moment = datetime.fromisoformat(str(time).strip())
    except ValueError:
        raise InputError(f'time must be such as "2020-07-10 18:05", not {time!r}') from None
    if moment.tzinfo is not None:
        raise InputError(f"time {time}: give the market's standard time, with no offset")
    return to_seconds(moment)
