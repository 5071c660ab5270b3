from itertools import pairwise
from types import SimpleNamespace

import pytest
from forecasts.workshop import START, Workshop

from festivpy.scenario.loading import load_scenario
from festivpy.scenario.outages import build_outages
from festivpy.system.clock import DAY, HOUR, to_seconds

MIDNIGHT = to_seconds(START)


@pytest.fixture
def shop(tmp_path):
    return Workshop(tmp_path)


def forced(shop, first_day, days, **keys):
    spec = load_scenario(shop.folder, overrides={"forced_outages": {"seed": 1, **keys}})._spec
    start_s = MIDNIGHT + first_day * DAY
    tables = SimpleNamespace(dataset=SimpleNamespace(system=shop.case().system))
    return build_outages(spec, tables, start_s, start_s + days * DAY, 0)


def test_overlapping_outages_are_set_apart(shop):
    def outage(hour, hours, planned=False):
        at = f"{START}T{hour:02}:00"
        return {"unit": "Coal", "at": at, "duration": f"{hours}h", "planned": planned}

    case = shop.case(outages=[outage(6, 4, True), outage(3, 4), outage(1, 3)])
    spans = [((o.start_s - MIDNIGHT) / HOUR, (o.end_s - MIDNIGHT) / HOUR) for o in case.outages]
    assert spans == [(1, 6), (6, 10)]
    assert [o.planned for o in case.outages] == [False, True]


def test_an_offset_is_converted_to_standard_time(shop):
    outages = [{"unit": "gas", "at": f"{START}T16:00:00Z", "duration": "1h"}]
    case = shop.case(outages=outages, timezone="America/Chicago")
    assert case.outages[0].start_s == MIDNIGHT + 10 * HOUR


def test_forced_outages_meet_the_rate(shop):
    outages = forced(shop, 0, 7300)
    for g, rate in enumerate([0.1, 0.05, 0]):
        own = [o for o in outages if o.unit == g]
        assert sum(o.end_s - o.start_s for o in own) / (7300 * DAY) == pytest.approx(rate, rel=0.1)
        assert all(one.end_s < after.start_s for one, after in pairwise(own))


def test_forced_outages_depend_only_on_seed_unit_and_clock_time(shop):
    year, month = forced(shop, 0, 400), forced(shop, 300, 30)
    from_s, to_s = MIDNIGHT + 300 * DAY, MIDNIGHT + 330 * DAY
    assert month and month == tuple(o for o in year if o.end_s > from_s and o.start_s < to_s)
    assert forced(shop, 0, 400, units={"name": "gas"}) == tuple(o for o in year if o.unit == 1)
    assert forced(shop, 0, 400, seed=2) != year
    assert forced(shop, 0, 400, scale=0) == ()
