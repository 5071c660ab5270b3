"""What a reader of a comparison must know before trusting it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from festivpy.errors import printable

Summary = Mapping[str, Any]

# Penalty intervals matter once they move a mean price by this share of it, and by this many $/MWh.
_SHIFT_SHARE, _SHIFT_PRICE = 0.1, 1.0


def caveats(results: Mapping[str, Sequence[Summary]]) -> Iterator[str]:
    """Warnings for a comparison. Each describes the first affected draw and counts the rest."""
    periods = {s["period"]["days"]: name for name, draws in results.items() for s in draws}
    if len(periods) > 1:
        lengths = ", ".join(f"{printable(name)} has {days}" for days, name in periods.items())
        yield f"the results cover different numbers of days ({lengths}), and so do their totals"
    for name, draws in results.items():
        for fault in (missed_gaps, fragile_prices):
            if texts := [text for summary in draws if (text := fault(summary))]:
                count = f" ({len(texts)} of {len(draws)} draws)" * (len(draws) > 1)
                yield f"in {printable(name)}{count}, {texts[0]}"


def missed_gaps(summary: Summary) -> str:
    """A warning about runs that missed the requested MIP gap, or empty if none did."""
    missed = [
        f"{stage['runs_over_gap']:,} of {stage['runs']:,} in {printable(name)}"
        + (f" (worst {stage['worst_gap']:.2%})" if stage["worst_gap"] is not None else "")
        for name, stage in summary["stages"].items()
        if stage.get("runs_over_gap")
    ]
    return f"runs missed their gap: {', '.join(missed)}" if missed else ""


def fragile_prices(summary: Summary) -> str:
    """A warning if a few penalty intervals dominate a mean settlement price, or else empty."""
    prices = summary.get("prices", {})
    found, stages = prices.get("penalty_intervals", {}), list(summary["stages"])
    means = [
        (f"LMP in {name}", prices["mean_lmp_by_stage"][name], without)
        for name, without in found.get("lmp", {}).items()
        if name in (stages[0], stages[-1])
    ]
    means += [
        (f"price of {name}", summary["reserves"][name]["mean_price"], without)
        for name, without in found.get("reserves", {}).items()
    ]
    texts = [
        f"the mean {printable(what)} is ${mean:,.2f}, but ${without['mean_without']:,.2f} without "
        f"{without['intervals']:,} of them ({without['time_share']:.1%} of the time)"
        for what, mean, without in means
        if mean is not None
        and abs(mean - without["mean_without"]) > max(_SHIFT_SHARE * abs(mean), _SHIFT_PRICE)
    ]
    if not texts:
        return ""
    more = f"; likewise {len(texts) - 2} more" * (len(texts) > 2)
    return f"prices rest on a few penalty intervals: {'; '.join(texts[:2])}{more}"
