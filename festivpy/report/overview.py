"""What a reader with one minute should learn of a run."""

from collections.abc import Iterator, Mapping

from festivpy.analysis.caveats import Summary
from festivpy.analysis.compare import OPERATING_PARTS, PENALTY_PARTS
from festivpy.analysis.explain.phrases import duration, listed
from festivpy.cube.store import Store
from festivpy.report.blocks import Headline, Lead, Section
from festivpy.report.run_data import RunData
from festivpy.report.words import dollars, number, percent, words
from festivpy.system.clock import DAY, HOUR
from festivpy.system.timeline import Stage


def overview(run: RunData) -> Section:
    lead = Lead(" ".join(_verdict(run.summary)))
    return Section("Overview", [lead, Headline(list(_cards(run.summary))), _stages(run.store)])


def subtotals(cost: Mapping[str, float]) -> tuple[float, float]:
    """Operating cost and penalties."""
    return sum(cost[p] for p in OPERATING_PARTS), sum(cost[p] for p in PENALTY_PARTS)


def _verdict(summary: Summary) -> Iterator[str]:
    cost, energy, events = summary["cost"], summary["energy_mwh"], summary["reliability"]
    operating, penalties = subtotals(cost)
    days = summary["period"]["days"]
    span = "the day" if days == 1 else f"{days:,} days"
    yield f"Running the system for {span} cost {dollars(operating)}."
    if events["loss_of_load_hours"]:
        share = percent(energy["shed"] / energy["load"] if energy["load"] else None, 3)
        yield f"Of the load, {number(energy['shed'])} MWh ({share}) went unserved."
    else:
        yield "All load was served."
    if trips := events["trips"]:
        yield "One unit tripped." if trips == 1 else f"There were {trips:,} unit trips."
    if round(penalties):
        largest = max(PENALTY_PARTS, key=lambda part: cost[part])
        reason = {
            "load_shed": "shedding load",
            "reserve_shortage": "holding too little reserve",
            "other_penalties": "surplus output or overloaded lines",
        }[largest]
        mostly = "mostly " * (round(cost[largest]) < round(penalties))
        yield (
            f"Penalties come to {dollars(penalties)}, {mostly}for {reason}. They put a price on a "
            "shortfall, and are not money spent."
        )


def _cards(summary: Summary) -> Iterator[tuple[str, str, str]]:
    cost, energy, paid = summary["cost"], summary["energy_mwh"], summary["settlement"]
    operating, penalties = subtotals(cost)
    served_mwh = energy["load"] - energy["shed"]
    per_mwh = dollars(operating / served_mwh if served_mwh else None, 2)
    yield "Operating cost", dollars(operating), f"{per_mwh} per MWh served"
    hours = summary["reliability"]["loss_of_load_hours"]
    shed = f"load was shed for {duration(round(hours * HOUR))}" if hours else "no load was shed"
    yield "Unserved energy", f"{number(energy['shed'])} MWh", shed
    parts = [words(part).lower() for part in PENALTY_PARTS if round(cost[part])]
    yield "Penalties", dollars(penalties), listed(parts) or "for shortfalls and overloads"

    lmp = summary["prices"]["mean_lmp_by_stage"]
    first, last = next(iter(lmp)), next(reversed(lmp))
    ahead = f"; {dollars(lmp[first], 2)} in {first}" * (first != last)
    yield "Mean LMP", dollars(lmp[last], 2), f"per MWh in {last}{ahead}"
    uplift = f"{dollars(paid['uplift'])} of it is uplift"
    yield "Load payments", dollars(paid["load_payments"]), uplift
    curtailed = f"{number(energy['curtailed'], 0)} MWh of renewables curtailed"
    yield "Load", f"{number(energy['load'], 0)} MWh", curtailed
    if co2_t := summary.get("emissions_t", {}).get("co2"):
        rate = number(1000 * co2_t / served_mwh if served_mwh else None, 0)
        yield "CO2 emissions", f"{number(co2_t, 0)} t", f"{rate} kg per MWh served"
    else:
        yield "Congestion rent", dollars(paid["congestion_rent"]), "part of load payments"
    gaps = [stage["worst_gap"] for stage in summary["stages"].values()]
    worst = percent(None if None in gaps else max(gaps), 2)
    yield "Worst solver gap", worst, "above the optimum, at most"


def _stages(store: Store) -> str:
    """A sentence that introduces the stages, since every chart uses their names."""
    lmp = "LMP is the locational marginal price of energy."
    if store.first is store.last:
        return f"The market clears in one stage, {store.last.name}. {lmp}"
    jobs = [f"{store.first.name} commits units {_every(store.first)}"]
    jobs += [f"{stage.name} revises the plan {_every(stage)}" for stage in store.stages[1:-1]]
    jobs.append(f"{store.last.name} dispatches {_every(store.last)}")
    return (
        f"The market clears in stages: {listed(jobs, len(jobs))}. Costs and energy are those of "
        f"{store.last.name}, which stands for what really happened. {lmp}"
    )


def _every(stage: Stage) -> str:
    return "every " + {DAY: "day", HOUR: "hour"}.get(stage.every_s, duration(stage.every_s))
