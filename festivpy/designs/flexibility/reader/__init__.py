"""`[flexibility]` applied to a case."""

from dataclasses import replace
from typing import cast

from festivpy.designs.flexibility.data import Flexibility
from festivpy.designs.flexibility.keys import FlexibilityKeys
from festivpy.designs.flexibility.reader.feed import Released, Uncertain
from festivpy.designs.flexibility.reader.imbalance import with_imbalance_reserves
from festivpy.designs.flexibility.reader.parties import find_buyers, find_sellers
from festivpy.designs.flexibility.reader.swings import forecast_swings_mw
from festivpy.errors import InputError
from festivpy.scenario.data import ScenarioData
from festivpy.system.case import Case
from festivpy.tables import Problems


def apply(case: Case, data: ScenarioData) -> Case:
    if (table := cast(FlexibilityKeys, data.spec).flexibility) is None:
        return case
    first, *later = case.timeline.stages
    if not later:
        raise InputError(
            "flexibility: needs a real-time stage after the day-ahead one, as in da-rtc-rtd"
        )
    problems, design = Problems(), case.reserves
    with problems.catching():
        sellers = find_sellers(case, table)
        if table.product == "imbalance_reserves":
            design = with_imbalance_reserves(design, table, tuple(sellers), first)
    with problems.catching():
        buyers = find_buyers(case.system, table.buyers)
    with problems.catching():
        swings_mw = forecast_swings_mw(case, table, data.library)
    if table.schedule_on == "median" and 50 not in table.percentiles:
        problems.add('flexibility.schedule_on: "median" needs 50 among the percentiles')
    problems.raise_if_any()

    flexibility = Flexibility(
        product=table.product,
        percentiles=tuple(table.percentiles),
        response_s=table.response,
        sellers=sellers,
        buyers=buyers,
        offers_follow_strikes=table.real_time_offers == "strikes",
        self_hedge=(table.self_hedge_up, table.self_hedge_down),
        volume_penalty=table.volume_penalty,
    )
    feeds = dict(case.feeds)
    feeds[first.name] = Uncertain(
        feeds[first.name], first, case.system, flexibility, swings_mw, table.schedule_on == "median"
    )
    if added := len(design.requirements) - len(case.reserves.requirements):
        feeds |= {stage.name: Released(feeds[stage.name], added) for stage in later}
    return replace(case, reserves=design, feeds=feeds).with_design("flexibility", flexibility)
