"""The tables of the manual: python benchmarks/reserve_designs.py [SCENARIO [DATE]]

Clears the day-ahead market under each of the four designs. The cubes stay in out/SCENARIO.
"""

import sys
from pathlib import Path

import measuring
import pandas as pd

import festivpy

ONLINE = ["regulation", "spin"]


def totals(results: festivpy.Results) -> pd.Series:
    summary, units = results.summary(), results.settlement()
    online_revenue = sum(units[f"revenue:{product}"] for product in ONLINE)
    return pd.Series(
        {f"cost, {part}": dollars for part, dollars in summary["cost"].items()}
        | {
            "proven gap, %": 100 * summary["stages"]["da"]["worst_gap"],
            "mean online units": summary["commitment"]["mean_online_units"],
            "mean LMP": summary["prices"]["mean_lmp"],
            "revenue": units.revenue.sum(),
            "profit before uplift": (units.revenue - units.cost).sum(),
            "uplift": units.uplift.sum(),
            "units paid for online reserve": (online_revenue > 1).sum(),
            "units paid for non-spin": (units["revenue:non_spin"] > 1).sum(),
        }
    )


def prices(results: festivpy.Results) -> pd.Series:
    mean = results.binding("da").reserve_price.mean("time")
    return mean.drop_sel(zone="system").to_series()


def by_product(results: festivpy.Results) -> pd.Series:
    return results.settlement("product").stack()


def by_fuel(results: festivpy.Results) -> pd.Series:
    columns = ["energy_revenue", "reserves_revenue", "cost", "lost_opportunity", "profit"]
    return results.settlement("fuel")[columns].stack()


def main(name: str = "rts-reserve-designs", start: str | None = None) -> None:
    scenario, runs = festivpy.load_scenario(name, start=start), {}
    folder = measuring.OUT / Path(name).stem
    folder.mkdir(parents=True, exist_ok=True)
    for variant in scenario.variants:
        cube = folder / f"{variant}.h5"
        runs[variant] = festivpy.simulate(scenario.variant(variant), cube, overwrite=True)
        if not (audit := runs[variant].check()).ok:
            sys.exit(f"{variant}: {audit}")
    for title, measure in (
        ("Totals, $", totals),
        ("Mean reserve price, $/MWh", prices),
        ("By product, $", by_product),
        ("By fuel, $", by_fuel),
    ):
        table = pd.DataFrame({variant: measure(results) for variant, results in runs.items()})
        print(title, table.to_string(float_format="{:,.2f}".format), sep="\n", end="\n\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
