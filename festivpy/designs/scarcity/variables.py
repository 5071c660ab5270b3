"""What the price cap and ERCOT's adder add to the cube."""

from collections.abc import Iterator
from typing import Any

from festivpy.cube.catalogue import Variable
from festivpy.designs.scarcity.data import scarcity_of
from festivpy.system.case import Case

VARIABLES = (
    Variable(
        "ordc_adder",
        ("step",),
        "$/MWh",
        "scarcity adder, not included in lmp",
        needed=True,
        part_of="energy_price_adder",
    ),
    Variable("ordc_online", ("step",), "MW", "spare online capacity behind the adder"),
    Variable("ordc_offline", ("step",), "MW", "idle capacity within 30 minutes, behind the adder"),
)


def system_fields(case: Case) -> Iterator[tuple[Variable, Any]]:
    if (cap := scarcity_of(case).price_cap) is not None:
        yield Variable("price_cap", (), "$/MWh", "most that the LMP can be at any bus"), cap
    if ordc := scarcity_of(case).ordc:
        yield Variable("ordc_mu", (), "MW", "mean hourly fall in reserve, unshifted"), ordc.mu_mw
        yield Variable("ordc_sigma", (), "MW", "its standard deviation"), ordc.sigma_mw
        yield Variable("ordc_voll", (), "$/MWh", "value of lost load"), ordc.voll
        yield Variable("ordc_minimum", (), "MW", "reserve at which load is lost"), ordc.minimum_mw
