"""Characteristic weeks: a few that are simulated in place of a long period (Spyrou et al., §IV)."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

import pandas as pd

from festivpy.errors import InputError
from festivpy.results import open_results
from festivpy.scenario.loading import Scenario, build_case
from festivpy.simulation.runs import simulate_cases
from festivpy.simulation.scheduler import part_length_s
from festivpy.studies.preparation import prepare
from festivpy.studies.weeks.features import net_load_of
from festivpy.studies.weeks.medoids import choose_weeks
from festivpy.studies.weeks.weighting import WEEK_S, Week, weighted_summary
from festivpy.system.case import Case
from festivpy.system.clock import DAY, to_seconds

_LIST = "weeks.csv"


def plan_weeks(scenario: Scenario, count: int) -> tuple[Case, pd.DataFrame]:
    whole = scenario._spec.days // 7
    if not 1 <= count <= whole:
        raise InputError(
            f"cannot choose {count} weeks out of the {whole} that the scenario has; "
            "set start and days to the whole period, and count between 1 and its weeks"
        )
    case = build_case(scenario)
    if WEEK_S % part_length_s(case):
        raise InputError(f"timeline: a week is not a whole number of {case.timeline.name}'s runs")
    return case, choose_weeks(net_load_of(case), case.start_s, count)


def run_weeks(scenario: Scenario, folder: Path, count: int, **how: Any) -> dict[str, Any]:
    """Simulate the chosen weeks, and return the weighted summary of the whole period.

    Each week is preceded by warm-up days, as a partition is. `how` goes to `simulate_cases`.
    """
    if folder.is_file():
        raise InputError(f"{folder} is a file; the weeks need a folder")
    if (folder / _LIST).exists() and not (how.get("resume") or how.get("overwrite")):
        raise InputError(f"{folder} holds weeks already: choose another --out, or use --overwrite")
    case, table = plan_weeks(scenario, count)
    period = part_length_s(case) // DAY
    cases = {}
    for start in table.index.date:
        earlier = (to_seconds(start) - case.start_s) // DAY
        warm_up = min(-(-case.warm_up_days // period) * period, earlier)
        dates = {"start": start - timedelta(warm_up), "days": warm_up + 7}
        cases[folder / f"{start}.h5"] = prepare(scenario.with_overrides(dates))
    if how.get("overwrite") and not how.get("resume"):
        (folder / _LIST).unlink(missing_ok=True)  # a run cut short must not pass for finished
    simulate_cases(cases, **how)
    table.to_csv(folder / _LIST)
    with open_weeks(folder) as weeks:
        summary = weighted_summary(weeks, case.start_s)
    days = dict(zip(map(str, table.index.date), table.days.tolist(), strict=True))
    return summary | {"days_by_week": days}


@contextmanager
def open_weeks(folder: Path) -> Iterator[list[Week]]:
    try:
        table = pd.read_csv(folder / _LIST)
        listed = [(s, to_seconds(s), int(n)) for s, n in zip(table.start, table.days, strict=True)]
    except FileNotFoundError:
        raise InputError(f"{folder}: has no {_LIST}, so no finished `festivpy weeks`") from None
    except (AttributeError, ValueError) as error:
        raise InputError(f"{folder / _LIST}: is damaged ({error})") from None
    with ExitStack() as held:
        weeks = []
        for name, start_s, days in listed:
            store = held.enter_context(open_results(folder / f"{name}.h5"))._store
            if store.day_ends_s[-1] != start_s + WEEK_S or store.finished_days < 7:
                raise InputError(f"{store.path}: does not hold the week from {name}")
            weeks.append(Week(store, start_s, days))
        if not weeks:
            raise InputError(f"{folder / _LIST}: lists no week")
        yield weeks
