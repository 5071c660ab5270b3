"""Seven ISOs' scarcity premiums on one system: python benchmarks/scarcity_curves.py

Repeats section 4 of Mehrtash, Hobbs and Ela by clearing the market as load takes up the reserve.
Prints the curves and the similarity index, and draws every case in out/scarcity-curves.html.
"""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import festivpy

HERE = Path(__file__).resolve().parent
UNITS, UNIT_MW, COST = 100, 500, 50
STEP_MW = 20
RESERVE_MW = np.arange(STEP_MW / 2, 10_000, STEP_MW)  # the middle of each step
COMMON_STEPS_MW = [0, 500, 1500, 3000, 4500, 5000, 10_000]
SHOWN_MW = [250, 1010, 2010, 3110, 4010, 4510, 5510]
PAPER = {
    "Case 1: $5,000 for the first 0.5 GW": 3.862,
    "Case 2: common steps, each at its highest price": 4.143,
    "Case 3: no flexible ramp": 4.253,
}


def write_system(folder: Path) -> festivpy.Scenario:
    units = {"bus": "a", "kind": "thermal", "p_max_mw": UNIT_MW, "marginal_cost": COST}
    names = [f"g{g}" for g in range(UNITS)]
    pd.DataFrame({"name": names, "must_run": "yes"} | units).to_csv(
        folder / "units.csv", index=False
    )
    (folder / "buses.csv").write_text("name,load_mw\na,1\n")
    times = pd.date_range("2024-01-01", periods=2 * 288, freq="5min", name="time")
    load_mw = UNITS * UNIT_MW - RESERVE_MW.take(np.arange(len(times)), mode="clip")
    pd.DataFrame({"system": load_mw}, times).to_csv(folder / "load.csv")
    return festivpy.load_scenario(shutil.copy(HERE / "scarcity-curves.toml", folder))


def premium(scenario: festivpy.Scenario) -> np.ndarray:
    """$/MWh above the cost of energy, at each level of reserve."""
    with festivpy.simulate(scenario) as results:
        if not (audit := results.check()).ok:
            raise SystemExit(str(audit))
        cleared = results.binding("rt")
        price = cleared.lmp.sel(bus="a") + cleared.get("ordc_adder", 0)
        return price.to_numpy()[: len(RESERVE_MW)] - COST


def cases(scenario: festivpy.Scenario) -> dict[str, pd.DataFrame]:
    """The first two sensitivities redraw the curves. The third clears the market again."""
    index = pd.Index(RESERVE_MW, name="reserve, MW")
    base = pd.DataFrame({iso: premium(scenario.variant(iso)) for iso in scenario.variants}, index)
    first_step, no_ramp = base.copy(), base.copy()
    first_step[index < COMMON_STEPS_MW[1]] = 5000
    steps = base.groupby(np.digitize(RESERVE_MW, COMMON_STEPS_MW)).transform("max")
    for iso in ("miso", "spp", "caiso"):
        no_ramp[iso] = premium(scenario.variant(iso).with_overrides({"reserves.ramp_up": None}))
    return {"Base": base} | dict(zip(PAPER, (first_step, steps, no_ramp), strict=True))


def areas(curves: pd.DataFrame) -> pd.Series:
    """M$/h under each curve."""
    return curves.sum() * STEP_MW / 1e6


def similarity_index(curves: pd.DataFrame) -> float:
    """The paper's eq. 5, in M$/h."""
    return (areas(curves) - areas(curves).mean()).abs().mean()


def draw(found: dict[str, pd.DataFrame], path: Path) -> None:
    import plotly.express as px

    premiums = pd.concat(found, names=["case"]).rename_axis(columns="ISO").stack()
    rows = premiums.rename("premium, $/MWh").reset_index()
    figure = px.line(
        rows, "reserve, MW", "premium, $/MWh", color="ISO", facet_col="case", facet_col_wrap=2
    )
    path.parent.mkdir(exist_ok=True)
    figure.write_html(path)


def main() -> None:
    from pages import table  # here, so that the tests can load this file by its path alone

    with TemporaryDirectory() as folder:
        found = cases(write_system(Path(folder)))
    base = found["Base"]
    rows = [(f"{mw:,}", *(f"{round(v):,}" for v in base.loc[mw])) for mw in SHOWN_MW]
    rows.append(("Area, M$/h", *(f"{area:.2f}" for area in areas(base))))
    print(table(("Reserve, MW", *base.columns.str.upper()), rows), end="\n\n")
    indices = [
        (case, f"{similarity_index(curves):.3f}", PAPER.get(case, "not given"))
        for case, curves in found.items()
    ]
    print(table(("Similarity index (eq. 5), M$/h", "Here", "Paper"), indices))
    draw(found, HERE.parent / "out" / "scarcity-curves.html")


if __name__ == "__main__":
    main()
