"""Why `ercot` costs more than `da-rtc-rtd`: python benchmarks/timeline_rules.py [START [DAYS]]

Changes one rule of the timeline at a time, on RTS-GMLC.
"""

import sys

import festivpy

STEPS = {
    "`ercot`": {},
    "`ercot`, hourly runs in 15-minute steps": {"stages.hruc.resolution": "15min"},
    "`ercot`, no lead on the hourly forecast": {"stages.hruc.lead": "0min"},
    "`da-rtc-rtd`": {"timeline": "da-rtc-rtd"},
}


def row(label: str, start: str = "2020-01-13", days: int = 7) -> str:
    scenario = festivpy.load_scenario("rts-gmlc", start=start, days=days, overrides=STEPS[label])
    with festivpy.simulate(scenario) as results:
        summary, hourly = results.summary(), results.binding(results.stages[1])
        planned_mwh = float(hourly["shed"].sum()) * 24 * days / hourly.sizes["time"]
    cost, shed_mwh = summary["cost"], summary["energy_mwh"]["shed"]
    cells = [f"{cost[part] / 1e6:.2f}" for part in ("total", "production", "fixed")]
    cells += [f"{summary['commitment']['starts']}", f"{planned_mwh:.0f}", f"{shed_mwh:.0f}"]
    return f"| {label} | {' | '.join(cells)} |"


def main(start: str = "2020-01-13", days: str = "7") -> None:
    header = ["Total, $M", "Production", "Fixed", "Starts", "Shed in hourly plans, MWh", "Shed"]
    print(f"| Timeline | {' | '.join(header)} |\n{'| --- ' * (len(header) + 1)}|")
    for label in STEPS:
        print(row(label, start, int(days)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
