"""The market's rules as fields of `/system`, so that the audit knows which were in force."""

from collections.abc import Iterator
from math import nan
from typing import Any

from festivpy.cube.catalogue import Variable
from festivpy.system.case import Case


def rule_fields(case: Case) -> Iterator[tuple[Variable, Any]]:
    rules = case.rules
    yield (
        Variable("pricing_rule", ("stage",), "1", "lmp, fast_start or convex_hull", "str"),
        [rules.pricing_in(stage) for stage in case.timeline.stages],
    )
    yield (
        Variable("pricing_run", ("stage",), "1", "1 if it has dispatch_lmp beside lmp", "i1"),
        [rules.keeps_dispatch_lmp(stage, case.reserves) for stage in case.timeline.stages],
    )
    yield (
        Variable("joint_ramp", (), "1", "1 if a unit's online awards share its ramp", "i1"),
        rules.joint_ramp,
    )
    yield (
        Variable("user_blocks", (), "1", "1 if the scenario adds constraints of its own", "i1"),
        bool(case.blocks),
    )
    yield (
        Variable("reserve_price_cap", ("product",), "$/MWh", "most that it can earn, or NaN"),
        [product.price_cap or nan for product in case.reserves.products],
    )
