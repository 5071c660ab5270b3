"""How far characteristic weeks are from the whole year.

By default the weeks are taken as they stand in the cube that year.py leaves, which gives the error
of sampling alone. `--simulate` runs them afresh, and so adds the error of their first states.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import measuring
import numpy as np
import pages
import pandas as pd

import festivpy
from festivpy import study
from festivpy.analysis.measures import net_load_parts_mw
from festivpy.cube.store import Store
from festivpy.studies.weeks.features import from_point_forecast, hourly
from festivpy.studies.weeks.medoids import choose_weeks
from festivpy.studies.weeks.weighting import Week, weighted_summary
from festivpy.system.clock import to_seconds

ROWS = [
    "Total cost ($)",
    "Production cost ($)",
    "Fixed cost ($)",
    "Load shed ($)",
    "Reserve shortage ($)",
    "Mean LMP ($/MWh)",
    "Load payments ($)",
    "Curtailed (MWh)",
    "Starts",
]


def weeks_of(store: Store, count: int) -> pd.DataFrame:
    forecast_mw, actual_mw = (
        hourly(np.hstack([net_load_parts_mw(d, stage) for d in store.days()]), stage.resolution_s)
        for stage in (store.first, store.last)
    )
    net_load = from_point_forecast(*forecast_mw, np.subtract(*actual_mw))
    return choose_weeks(net_load, store.attrs["start_s"], count)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cube", nargs="?", type=Path, default=measuring.cube("year"))
    parser.add_argument("--count", type=int, default=12)
    parser.add_argument("--simulate", action="store_true")
    parser.add_argument("--scenario", default="rts-gmlc", help="the one that made the cube")
    parser.add_argument("--jobs", type=int, default=1)
    args = parser.parse_args()
    if not args.cube.exists():
        sys.exit(f"there is no {args.cube}; year.py makes it")
    with festivpy.open_results(args.cube) as year:
        store = year._store
        if not 1 <= args.count <= store.finished_days // 7:
            sys.exit(f"{args.cube} does not hold {args.count} weeks")
        table = weeks_of(store, args.count)
        print(table.round(2).to_string(), file=sys.stderr)
        weeks = [Week(store, to_seconds(start), days) for start, days in table.days.items()]
        whole, sampled = year.summary(), weighted_summary(weeks, store.attrs["start_s"])
    summaries = {"whole": whole, "sampled": sampled}
    if args.simulate:
        period = {"start": whole["period"]["start"][:10], "days": whole["period"]["days"]}
        scenario = festivpy.load_scenario(args.scenario, **period)
        if not study.characteristic_weeks(scenario, count=args.count).days.equals(table.days):
            sys.exit(f"{args.scenario} gives other weeks than the cube: name its --scenario")
        with TemporaryDirectory() as folder:
            summaries["simulated"] = study.simulate_weeks(
                scenario, folder, count=args.count, jobs=args.jobs, progress=True
            )
    figures = festivpy.compare(summaries).loc[ROWS]
    errors = figures.drop(columns="whole").div(figures["whole"], axis=0) - 1
    titles = {"sampled": "Weeks taken from the year's cube", "simulated": "Weeks simulated afresh"}
    rows = [
        (row.partition(" (")[0], *(f"{share:+.1%}" for share in shares))
        for row, shares in errors.dropna().iterrows()
    ]
    print(pages.table(("Error", *(titles[name] for name in errors)), rows))


if __name__ == "__main__":
    main()
