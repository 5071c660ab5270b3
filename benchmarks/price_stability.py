"""How far day-ahead prices rest on slivers of shortage, and on the solver's gap.

python benchmarks/price_stability.py slivers [--days 2]
python benchmarks/price_stability.py gaps [--only texas-nsr]
"""

import argparse
import sys
import tomllib
from typing import Any

import numpy as np
from pages import table

import festivpy

SLIVER_MW = 5.0
GAPS = (0.005, 0.002)


def day_ahead(name: str, overrides: dict[str, Any], **keys: Any) -> festivpy.Results:
    results = festivpy.simulate(
        festivpy.load_scenario(name, timeline="day-ahead", overrides=overrides, **keys)
    )
    if not (audit := results.check()).ok:
        raise SystemExit(f"{name}: {audit}")
    return results


def slivers(months: list[int], days: int, overrides: dict[str, Any]) -> None:
    """What load pays for energy on RTS-GMLC, from the 10th of each month."""
    rules = {"The default": {}, "Every shortage priced": {"market.sliver_mw": 0}}
    rows = []
    for label, rule in rules.items():
        sums = np.array([_payments(month, days, overrides | rule) for month in months])
        hours, paid, in_slivers = sums.T
        shares = f"{in_slivers.sum() / paid.sum():.1%}", f"{(in_slivers / paid).max():.1%}"
        rows.append((label, f"${paid.sum() / 1e6:.1f} M", f"{hours.sum():.0f}", *shares))
    header = "Paid for energy", "Hours with a sliver", "Share paid in them", "In the worst month"
    print(table((f"{days} days in each of {len(months)} months", *header), rows))


def _payments(month: int, days: int, overrides: dict[str, Any]) -> tuple[float, float, float]:
    """The hours with a sliver, the dollars paid in all hours, and those paid in these."""
    with day_ahead("rts-gmlc", overrides, start=f"2020-{month:02}-10", days=days) as results:
        da = results.binding("da")
        paid = ((da["load"] - da.shed) * da.lmp).sum("bus").values
        short_mw = (da.shortage.sum(["product", "zone"]) + da.shed.sum("bus")).values
    sliver = (short_mw > 1e-4) & (short_mw < SLIVER_MW)
    return sliver.sum(), paid.sum(), paid[sliver].sum()


def gaps(only: list[str], overrides: dict[str, Any]) -> None:
    """One day of each Texas study at two gaps. One simulation gives the prices of both rules.

    Those of `lmp` are the scheduling run's, so any sliver still sets them: the harder test.
    """
    variants = festivpy.load_scenario("texas-reserve-designs").variants
    studies = [("texas-nsr", None), *(("texas-reserve-designs", name) for name in variants)]
    studies = [study for study in studies if not only or (study[1] or study[0]) in only]
    paid, price = "Paid for energy under `lmp`, $ M", "Mean price under `convex_hull`, $/MWh"
    rows = []
    # Gap by gap, so that the variants share the run from which their offers are derived.
    loose = [_outcome(*study, GAPS[0], overrides) for study in studies]
    for (name, variant), first in zip(studies, loose, strict=True):
        proven, *measures = zip(first, _outcome(name, variant, GAPS[1], overrides), strict=True)
        cells = [f"`{variant or name}`", f"{proven[0]:.2%}, {proven[1]:.2%}"]
        for one, other in measures:
            cells += [f"{one:.2f}, {other:.2f}", f"{abs(one / other - 1):.2%}"]
        rows.append(cells)
    print(table(("Study", "Proven gaps", paid, "Apart", price, "Apart"), rows))


def _outcome(
    name: str, variant: str | None, gap: float, overrides: dict[str, Any]
) -> tuple[float, float, float]:
    settings = overrides | {"market.pricing": "convex_hull", "solver.gap": gap}
    with day_ahead(name, settings, variant=variant) as results:
        summary, da = results.summary(), results.binding("da")
        paid = float(((da["load"] - da.shed) * da.dispatch_lmp).sum()) / 1e6
    outcome = (
        summary["stages"]["da"]["worst_gap"],
        paid,
        summary["prices"]["mean_lmp_by_stage"]["da"],
    )
    print(variant or name, gap, *outcome, file=sys.stderr, flush=True)
    return outcome


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=("slivers", "gaps"))
    parser.add_argument("--months", type=int, nargs="+", default=[1, 3, 5, 7, 9, 11])
    parser.add_argument("--days", type=int, default=2, help="of each month")
    parser.add_argument("--only", nargs="+", default=[], help="texas-nsr, or variants' names")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    arguments = parser.parse_args()
    pairs = (text.split("=", 1) for text in arguments.set)
    overrides = {key: tomllib.loads(f"value = {value}")["value"] for key, value in pairs}
    if arguments.part == "slivers":
        slivers(arguments.months, arguments.days, overrides)
    else:
        gaps(arguments.only, overrides)


if __name__ == "__main__":
    main()
