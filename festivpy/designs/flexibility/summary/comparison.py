"""Flexibility's rows in a comparison of results."""

from collections.abc import Iterator, Mapping
from typing import Any

_ROWS = (
    ("Day-ahead cost ($)", "cost.day_ahead"),
    ("Real-time cost ($)", "cost.real_time"),
    ("Scarcity cost ($)", "cost.scarcity"),
    ("Flexibility: day-ahead to sellers ($)", "settlement.day_ahead_sellers"),
    ("Flexibility: real time to buyers ($)", "settlement.real_time_buyers"),
    ("Flexibility: operator's balance ($)", "settlement.operator_balance"),
    ("Flexibility: recovered (%)", "settlement.recovered_share"),
    ("Flexibility: up award (MW)", "up.mean_award_mw"),
    ("Flexibility: up price ($/MWh)", "up.mean_price"),
    ("Flexibility: down award (MW)", "down.mean_award_mw"),
    ("Sellers' daily margin: mean ($)", "sellers_daily.margin.mean"),
    ("Sellers' daily margin: std ($)", "sellers_daily.margin.std"),
    ("Buyers' daily cash flow: mean ($)", "buyers_daily.total.mean"),
    ("Buyers' daily cash flow: std ($)", "buyers_daily.total.std"),
    ("Real-time cost slope: up ($/MWh)", "real_time_cost.up.slope"),
    ("Real-time cost slope: down ($/MWh)", "real_time_cost.down.slope"),
)


def comparison_rows(summary: Mapping[str, Any]) -> Iterator[tuple[str, float]]:
    for label, path in _ROWS:
        value = summary.get("flexibility")
        for key in path.split("."):
            value = (value or {}).get(key)
        if value is not None:
            yield label, 100 * value if label.endswith("(%)") else value
