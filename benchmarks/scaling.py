"""Few days against ten times as many, and one job against two."""

import argparse

import measuring
from pages import table


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--start", default="2020-07-10")
    parser.add_argument("--days", type=int, default=40, help="of the long runs")
    options = parser.parse_args()
    rows = []
    for days, jobs in ((max(options.days // 10, 1), 1), (options.days, 1), (options.days, 2)):
        name, how = f"{days}-days-{jobs}-jobs", (f"--days={days}", f"--jobs={jobs}")
        run = measuring.simulate("rts-gmlc", name, f"--start={options.start}", *how)
        measuring.audit(name)
        summary = run.json()
        in_solver_s = sum(stage["solver_seconds"] for stage in summary["stages"].values())
        share, cost = in_solver_s / run.seconds / jobs, summary["cost"]["total"]
        rows.append((days, jobs, *run.cells(), f"{share:.0%}", f"${cost:,.0f}"))
    print(table(("Days", "Jobs", "Time", "Peak memory", "In the solver", "Total cost"), rows))


if __name__ == "__main__":
    main()
