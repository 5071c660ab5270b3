"""A run knows nothing from after its issue time, and nothing of how it came to be called."""

import cloudpickle
import numpy as np
import pandas as pd
import pytest
from forecasts.workshop import SPIN, Workshop, seen, table

FIRST, DAYS = "2024-02-15", 19
FIELDS = ("load_mw", "available_mw", "requirement_mw")
RESERVES = {
    name: SPIN | {"requirement": requirement}
    for name, requirement in {
        "spin": {"share_of_load": 0.1},
        "base": {"method": "baseline", "percentiles": [100, 100]},
        "dyn": "dynamic",
        "again": {"method": "dynamic", "resize": True, "window_days": 8},
        "own": "own.py:size",
    }.items()
}


def noisy(seed, start=FIRST, hours=24 * DAYS, step="1h", **keys):
    frame = table(start, hours, step, **keys)
    random = np.random.default_rng(seed)
    for name in ("west", "east", "farm", "panels"):
        frame[name] += random.uniform(0, 40, len(frame))
    return frame


def build(folder, maker, actual, vintages, **keys):
    shop = Workshop(folder)
    shop.write(actual=actual, da=vintages)
    (folder / "own.py").write_text("def size(o):\n    return abs(o.past_errors_mw).sum()\n")
    series = {"day_ahead": "da.csv", "hour_ahead": {"method": maker}}
    return shop.case(series=series, reserves=RESERVES, **keys)


def inputs(step):
    days = pd.date_range(FIRST, periods=DAYS - 1)
    vintages = pd.concat(
        noisy(k * 50 + 20 + ahead, day, 48, issued=day - pd.Timedelta(hours=ahead))
        for k, day in enumerate(days)
        for ahead in (14, 11, -7)
    )
    return noisy(0, step=step), vintages


def same(one, other):
    return all(np.array_equal(getattr(one, name), getattr(other, name)) for name in FIELDS)


@pytest.mark.parametrize(
    ("stage", "at", "lead", "maker", "step"),
    [
        ("druc", "2024-03-01", "12h", "corrected", "1h"),
        ("druc", "2024-03-01", "750min", "corrected", "15min"),
        ("hruc", "2024-03-01T07:00", "1h", "corrected", "15min"),
        ("hruc", "2024-03-01T07:00", "30min", "corrected", "1h"),
        ("hruc", "2024-03-01T07:00", "30min", "persistence", "1h"),
        ("hruc", "2024-03-01T07:00", "1h", "learned", "15min"),
        ("hruc", "2024-03-01T01:00", "30min", "learned", "1h"),
        ("hruc", "2024-03-01", "20h", "persistence", "15min"),
    ],
)
def test_nothing_after_the_issue_time_reaches_a_run(tmp_path, stage, at, lead, maker, step):
    actual, vintages = inputs(step)
    keys = {"stages": {stage: {"lead": lead}}}
    original = seen(build(tmp_path, maker, actual, vintages, **keys), stage, at)

    def changed_after(moment):
        new_actual, new_vintages = actual.copy(), vintages.copy()
        new_actual.loc[actual.time + pd.Timedelta(step) > moment, ["east", "farm"]] += [90, 20]
        new_vintages.loc[vintages.issued > moment, ["east", "farm"]] += [70, 10]
        return seen(build(tmp_path, maker, new_actual, new_vintages, **keys), stage, at)

    issue = pd.Timestamp(at) - pd.Timedelta(lead)
    assert same(original, changed_after(issue))
    assert not same(original, changed_after(issue - pd.Timedelta("1h")))


@pytest.mark.parametrize(
    ("plain", "maker"), [(False, "corrected"), (True, "corrected"), (False, "learned")]
)
def test_neither_the_start_nor_the_order_of_calls_matters(tmp_path, plain, maker):
    actual, vintages = inputs("1h")
    day_ahead = noisy(1) if plain else vintages
    long = build(tmp_path, maker, actual, day_ahead, start="2024-02-27", days=4)
    short = cloudpickle.loads(cloudpickle.dumps(build(tmp_path, maker, actual, day_ahead)))
    for stage in long.timeline.stages:
        starts = range(short.start_s, short.end_s, stage.every_s)
        long.feeds[stage.name].conditions(long.start_s)
        forward = [long.feeds[stage.name].conditions(t) for t in starts]
        backward = [short.feeds[stage.name].conditions(t) for t in reversed(starts)]
        assert all(map(same, forward, reversed(backward)))
