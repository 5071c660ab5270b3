"""What must stay within its limits after a line or a unit is lost, or reserve is deployed."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from festivpy.system.case import Case
from festivpy.system.reserves import Zone


@dataclass(frozen=True)
class Monitored:
    """A line, or an interface: a weighted sum of flows. Limits hold in both directions."""

    name: str
    weights: Mapping[int, float]  # by line position
    limit_mw: float
    emergency_mw: float
    is_interface: bool = False


@dataclass(frozen=True, eq=False)
class Security:
    """Lines and reserve products are positions. Prices are in $/MWh."""

    stages: frozenset[str]  # those that enforce the limits
    monitored: tuple[Monitored, ...]  # lines first, then interfaces
    contingencies: tuple[int, ...]
    radial: tuple[int, ...]  # asked for as contingencies, but their loss would split the grid
    zones: tuple[Zone, ...]  # every bus is in one, and each lies within an island
    regulation: tuple[int, ...]
    contingency_reserve: tuple[int, ...]  # in the order of deployment
    short_term_reserve: int | None
    short_term_form: Literal["none", "zonal", "nodal"]
    event_rating: Literal["normal", "emergency"]  # after a unit is lost and reserve deploys
    event_penalty: Literal["worst", "summed"]
    contingency_overload_price: float
    event_overload_price: float
    event_imbalance_price: float
    analysis: tuple[int, ...]  # the products that the contingency analysis deploys

    @property
    def interfaces(self) -> list[int]:
        """Their positions among the monitored."""
        return [i for i, element in enumerate(self.monitored) if element.is_interface]

    @property
    def event_limits_mw(self) -> list[float]:
        emergency = self.event_rating == "emergency"
        return [each.emergency_mw if emergency else each.limit_mw for each in self.monitored]


def security_of(case: Case) -> Security | None:
    return case.designs.get("security")
