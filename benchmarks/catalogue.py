"""The bundled studies: the sample of each, the rows that it shows and the findings it tests."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from findings import Claim

import festivpy
from festivpy.analysis.compare import (
    GAP,
    LOAD_PAYMENTS,
    MEAN_LMP,
    OPERATING,
    PENALTIES,
    TOTAL,
    UNSERVED,
)


@dataclass(frozen=True)
class Study:
    scenario: str
    days: int
    repeats: int
    day_cpu_s: float  # roughly, for one day of one variant
    rows: Sequence[str]
    findings: Mapping[str, Sequence[Claim]] = field(default_factory=dict)
    variants: Sequence[str] = ()  # default: all
    options: Sequence[str] = ()  # of `festivpy compare`
    further_rows: Callable[[festivpy.Results], Mapping[str, float]] = lambda results: {}


LEADING = (OPERATING, UNSERVED, PENALTIES, TOTAL, GAP)
PEAK_DAY = ("--start", "2020-07-26")  # RTS-GMLC's highest day-ahead net load in its tightest week
PRODUCTION, FIXED = "Production cost ($)", "Fixed cost ($)"


def each(rows: Sequence[str], relation: str, pairs: Sequence[tuple[str, str]]) -> list[Claim]:
    return [Claim(row, variant, relation, other) for row in rows for variant, other in pairs]


# Li, Feng and Zhang.
NSR_ROWS = (
    *LEADING,
    PRODUCTION,
    FIXED,
    "Reserve shortage ($)",
    "nsr: requirement (MW)",
    "nsr: coverage (%)",
    "nsr: deployed (MW)",
    "reg_up: shortage (MW)",
    "Online units",
    "Online capacity (MW)",
)
OUTAGE_ROWS = (
    *LEADING,
    "nsr: requirement (MW)",
    "nsr: coverage (%)",
    "nsr: deployed (MW)",
    "Trips",
    "Deployments",
    "Loss of load (h)",
    "Mean time to restore load (min)",
    "Mean time to restore reserve (min)",
)
WITH_NSR = [("baseline", "none"), ("dynamic", "none")]
NSR_FINDINGS = {
    "With NSR, fewer units run": each(["Online units"], "<", WITH_NSR),
    "It raises production cost": each([PRODUCTION], ">", WITH_NSR),
    "It raises the cost of starts and stops": each([FIXED], ">", WITH_NSR),
    "It leaves regulation short": each(["reg_up: shortage (MW)"], ">", WITH_NSR),
    "`dynamic` is short of less reserve than `baseline`": [
        Claim("Reserve shortage ($)", "dynamic", "<", "baseline")
    ],
    "`dynamic` costs more than `baseline` in total": [Claim(TOTAL, "dynamic", ">", "baseline")],
}


# Davoudi et al.
REVENUE, PROFIT = "Generators' revenue ($)", "Generators' profit ($)"
ONLINE_PRICES = ("regulation: price ($/MWh)", "spin: price ($/MWh)")
NON_SPIN_PRICE, GAS_SHARE = "non_spin: price ($/MWh)", "Gas's share of reserve revenue (%)"
SHARING, CASCADING = [("s-nc", "ns-nc"), ("s-c", "ns-c")], [("ns-c", "ns-nc"), ("s-c", "s-nc")]
RANKING = [("ns-c", "ns-nc"), ("ns-nc", "s-nc"), ("ns-nc", "s-c")]
DESIGN_ROWS = (TOTAL, FIXED, PENALTIES, GAP, MEAN_LMP, *ONLINE_PRICES, NON_SPIN_PRICE)
DESIGN_ROWS += (REVENUE, PROFIT, GAS_SHARE)
DESIGN_FINDINGS = {
    "Sharing lowers cost": each([TOTAL], "<", SHARING),
    "Cascading lowers cost": each([TOTAL], "<", CASCADING),
    "Sharing saves more than cascading": [Claim(TOTAL, "s-nc", "<", "ns-c")],
    "Sharing lowers the prices of regulation and spin": each(ONLINE_PRICES, "<", SHARING),
    "Sharing lowers the LMP": each([MEAN_LMP], "<", SHARING),
    "Cascading raises the LMP": each([MEAN_LMP], ">", CASCADING),
    "Cascading lowers the price of non-spin": each([NON_SPIN_PRICE], "<", CASCADING),
    "Revenue is highest in `ns-c`, and next in `ns-nc`": each([REVENUE], ">", RANKING),
    "So is profit": each([PROFIT], ">", RANKING),
}


def generators_accounts(results: festivpy.Results) -> dict[str, float]:
    """The paper's eqs. 13-23: online reserve costs its lost opportunity, and non-spin its offer."""
    fuels = results.settlement("fuel")
    total = fuels.sum()
    reserve_cost = total["lost_opportunity:regulation"] + total["lost_opportunity:spin"]
    reserve_cost += total["offer_cost:non_spin"]
    gas = fuels["reserves_revenue"][fuels.index.str.lower() == "ng"].sum()
    return {
        REVENUE: total["revenue"],
        PROFIT: total["revenue"] - total["production_cost"] - reserve_cost,
        GAS_SHARE: 100 * gas / total["reserves_revenue"],
    }


# Wang and Chen.
VIOLATION, WORST_VIOLATION = "Undeliverable reserve (MWh)", "Its highest in an interval (MW)"


def violations(results: festivpy.Results) -> dict[str, float]:
    return {WORST_VIOLATION: results.summary()["deliverability"]["max_violation_mw"]}


# Spyrou et al.
FLEXIBILITY_ROWS = {
    "day_ahead": "Day-ahead cost ($)",
    "real_time": "Real-time cost ($)",
    "scarcity": "Scarcity cost ($)",
    "balance": "Flexibility: operator's balance ($)",
    "recovered": "Flexibility: recovered (%)",
    "up": "Flexibility: up award (MW)",
    "down": "Flexibility: down award (MW)",
    "price": "Flexibility: up price ($/MWh)",
    "margin": "Sellers' daily margin: mean ($)",
    "buyers": "Buyers' daily cash flow: mean ($)",
    "slope": "Real-time cost slope: up ($/MWh)",
}


def options(key: str, relation: str) -> list[Claim]:
    return each([FLEXIBILITY_ROWS[key]], relation, [("fo", "ir")])


# Mehrtash, Hobbs and Ela.
DAY_AHEAD_LMP, HIGHEST_PRICE = "Mean day-ahead LMP ($/MWh)", "Highest real-time price ($/MWh)"


def scarcity_prices(results: festivpy.Results) -> dict[str, float]:
    """The real-time price is weighted by load, and includes ERCOT's adder."""
    real = results.binding("rt")
    price = (real["lmp"] * real["load"]).sum("bus") / real["load"].sum("bus")
    return {
        DAY_AHEAD_LMP: results.summary()["prices"]["mean_lmp_by_stage"]["da"],
        HIGHEST_PRICE: float((price + real.get("ordc_adder", 0)).max()),
    }


STUDIES = {
    "rts-vintages": Study(
        "rts-vintages",
        days=7,
        repeats=4,
        day_cpu_s=9,
        rows=(*LEADING, "Starts", "Curtailed (MWh)", MEAN_LMP),
    ),
    "rts-what-if": Study(
        "rts-what-if",
        days=3,
        repeats=4,
        day_cpu_s=9,
        rows=(*LEADING, MEAN_LMP, LOAD_PAYMENTS, "CO2 emissions (t)"),
    ),
    "rts-regulation": Study(
        "rts-regulation",
        days=3,
        repeats=5,
        day_cpu_s=8,
        rows=(
            *LEADING,
            "Absolute ACE (MWh)",
            "ACE standard deviation (MW)",
            "CPS2 (%)",
            "CPS1 (%)",
            "Regulation mileage (MW)",
        ),
    ),
    "rts-scarcity": Study(
        "rts-scarcity",
        days=3,
        repeats=4,
        day_cpu_s=10,
        rows=(*LEADING, LOAD_PAYMENTS, DAY_AHEAD_LMP, MEAN_LMP, HIGHEST_PRICE),
        options=PEAK_DAY,
        further_rows=scarcity_prices,
    ),
    "rts-deliverability": Study(
        "rts-deliverability",
        days=3,
        repeats=4,
        day_cpu_s=17,
        rows=(VIOLATION, WORST_VIOLATION, *LEADING),
        findings={
            "The nodal form leaves less undeliverable": [Claim(VIOLATION, "nodal", "<", "zonal")]
        },
        variants=("none", "zonal", "nodal"),
        further_rows=violations,
    ),
    "rts-flexibility": Study(
        "rts-flexibility",
        days=7,
        repeats=4,
        day_cpu_s=33,
        rows=(TOTAL, GAP, *FLEXIBILITY_ROWS.values()),
        findings={
            "The two cost the same, within 0.5%": [Claim(TOTAL, "fo", "=", "ir")],
            "Options cost more day-ahead": options("day_ahead", ">"),
            "They cost less in real time": options("real_time", "<"),
            "They lower the cost of scarcity": options("scarcity", "<"),
            "Real-time cost rises less steeply with a shortfall": options("slope", "<"),
            "They spare the operator a deficit": options("balance", ">"),
            "Their up price is higher": options("price", ">"),
            "Sellers earn more": options("margin", ">"),
            "Buyers pay less": options("buyers", ">"),
        },
        variants=("ir", "fo"),
    ),
    "rts-reserve-designs": Study(
        "rts-reserve-designs",
        days=1,
        repeats=6,
        day_cpu_s=17,
        rows=DESIGN_ROWS,
        findings=DESIGN_FINDINGS,
        further_rows=generators_accounts,
    ),
    "rts-nsr": Study(
        "rts-nsr",
        days=7,
        repeats=5,
        day_cpu_s=9,
        rows=OUTAGE_ROWS,
        options=PEAK_DAY,
    ),
    "texas-reserve-designs": Study(
        "texas-reserve-designs",
        days=1,
        repeats=4,
        day_cpu_s=66,
        rows=DESIGN_ROWS,
        findings=DESIGN_FINDINGS,
        further_rows=generators_accounts,
    ),
    "texas-nsr": Study(
        "texas-nsr",
        days=1,
        repeats=6,
        day_cpu_s=130,
        rows=NSR_ROWS,
        findings=NSR_FINDINGS,
        variants=("none", "baseline", "dynamic"),
    ),
    "texas-nsr-outages": Study(
        "texas-nsr",
        days=1,
        repeats=4,
        day_cpu_s=120,
        rows=OUTAGE_ROWS,
        variants=("none-outages", "dynamic-outages"),
    ),
}
