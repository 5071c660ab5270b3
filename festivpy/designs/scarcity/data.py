"""Scarcity rules that apply to prices after the market has cleared."""

from dataclasses import dataclass

from festivpy.system.case import Case


@dataclass(frozen=True)
class Ordc:
    """ERCOT's operating reserve demand curve: reserve falls by a normal error within the hour."""

    mu_mw: float  # before the shift of half a standard deviation
    sigma_mw: float
    voll: float  # $/MWh
    minimum_mw: float  # with no more reserve than this, load counts as lost


@dataclass(frozen=True)
class Scarcity:
    ordc: Ordc | None = None
    price_cap: float | None = None  # $/MWh, on the LMP at every bus


def scarcity_of(case: Case) -> Scarcity:
    return case.designs.get("scarcity", Scarcity())
