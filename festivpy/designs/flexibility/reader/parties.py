"""Who sells flexibility and at what strikes, and who buys it."""

from collections.abc import Sequence

from festivpy.designs.flexibility.data import Buyer, Seller
from festivpy.designs.flexibility.keys import FlexibilitySpec
from festivpy.errors import InputError
from festivpy.forecasts.columns import RENEWABLES, group_of
from festivpy.forecasts.error_history import QUANTITIES
from festivpy.scenario.selection import select_units
from festivpy.system.case import Case
from festivpy.system.grid import System
from festivpy.system.units import Unit
from festivpy.tables import Problems, normal

_KEY = "flexibility.sellers"


def find_sellers(case: Case, table: FlexibilitySpec) -> dict[int, Seller]:
    problems, sellers = Problems(), {}
    for g in select_units(case.system, table.sellers, _KEY):
        unit = case.system.units[g]
        if unit.kind != "thermal":
            problems.add(f'{_KEY}: {unit.name!r} is not thermal; add kind = "thermal"')
            continue
        # A real-time stage must be able to start the unit, with minimum times within its horizon.
        offline = unit.start_time_s <= table.response and any(
            stage.may_commit(unit) and max(unit.min_up_s, unit.min_down_s) <= stage.horizon_s
            for stage in case.timeline.stages[1:]
        )
        with problems.catching():
            sellers[g] = Seller(_strikes(unit), offline)
    problems.raise_if_any()
    return sellers


def _strikes(unit: Unit) -> tuple[float, float]:
    """The unit's own columns, or else the two ends of its cost curve."""
    stated = {normal(header): value for header, value in unit.extra.items()}
    up = stated.get(normal("strike_up"), unit.curve[-1].price)
    down = stated.get(normal("strike_down"), unit.curve[0].price)
    if isinstance(up, str) or isinstance(down, str):
        raise InputError(f"{_KEY}: strike_up and strike_down of {unit.name!r} must be numbers")
    if down > up:
        raise InputError(
            f"{_KEY}: {unit.name!r} has strike_down {down:g} above strike_up {up:g} $/MWh"
        )
    return up, down


def find_buyers(system: System, names: Sequence[str]) -> tuple[Buyer, ...]:
    buyers = []
    for name in names:
        groups = RENEWABLES if name == "net_load" else (name,)
        units = tuple(g for g, unit in enumerate(system.units) if group_of(unit) in groups)
        holds_load = name in ("load", "net_load")
        if not (units or holds_load):
            raise InputError(f"flexibility.buyers: no renewable has {name} as its fuel or type")
        buyers.append(Buyer(name, QUANTITIES.index(name), units, holds_load))
    return tuple(buyers)
