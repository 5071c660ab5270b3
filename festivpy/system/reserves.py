"""Reserve products, zones and demand curves: one model for every market design."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Literal

from festivpy.system.clock import MINUTE

SYSTEM_ZONE = "system"
_NON_SPIN_RESPONSE_S = 30 * MINUTE  # ERCOT's


def quick_start_s(deployable_responses_s: Iterable[int]) -> int:
    """The longest start time of a quick-start unit, given the deployable products' responses."""
    return max(deployable_responses_s, default=_NON_SPIN_RESPONSE_S)


@dataclass(frozen=True)
class ReserveProduct:
    name: str
    direction: Literal["up", "down"]
    response_s: int
    providers: Literal["online", "offline", "any"]
    eligible: tuple[int, ...]  # unit positions
    offers: Mapping[int, float] = field(default_factory=dict)  # $/MWh by unit position
    # "shared": the award uses up the ramp between intervals. "swing": so does the previous
    # interval's award in the other direction.
    ramp: Literal["separate", "shared", "swing"] = "separate"
    counts_toward: str | None = None
    shares_capacity_with: frozenset[str] = frozenset()  # symmetric: each lists the other
    holds_footroom: bool = False  # an up award also needs as much room above minimum
    stages: frozenset[str] | None = None  # the stages that buy it; None for all
    released: bool = False  # given back before real time, so never deployed as reserve
    price_cap: float | None = None  # $/MWh, on the sum of the shortage prices that it earns
    # Offers of this factor times a unit's lost opportunity join `offers` after an energy-only run.
    lost_opportunity_factor: float = 0.0
    duration_s: int | None = None  # for which storage must be able to deliver; None: `response_s`
    scarcity_stages: frozenset[str] | None = None  # where a shortage sets prices; None for all

    @property
    def deployable(self) -> bool:
        """An idle unit may hold it, and be started for it."""
        return self.providers != "online" and not self.released

    def bought_in(self, stage_name: str) -> bool:
        return self.stages is None or stage_name in self.stages

    def shortage_sets_prices(self, stage_name: str) -> bool:
        return self.scarcity_stages is None or stage_name in self.scarcity_stages


@dataclass(frozen=True)
class Zone:
    """Any two zones are disjoint, or one lies inside the other."""

    name: str
    buses: frozenset[int]


@dataclass(frozen=True)
class ShortageStep:
    """One step of a demand curve, `width_mw + share × requirement` wide, in $/MWh."""

    price: float
    width_mw: float = inf
    share: float = 0.0


@dataclass(frozen=True)
class Requirement:
    product: str
    zone: str
    curve: tuple[ShortageStep, ...]  # cheapest first, the last unbounded; empty if hard


@dataclass(frozen=True)
class ReserveDesign:
    products: tuple[ReserveProduct, ...] = ()
    zones: tuple[Zone, ...] = ()  # the whole system first
    requirements: tuple[Requirement, ...] = ()

    @cached_property
    def product_index(self) -> dict[str, int]:
        return {product.name: k for k, product in enumerate(self.products)}

    @cached_property
    def zone_index(self) -> dict[str, int]:
        return {zone.name: z for z, zone in enumerate(self.zones)}

    def chain(self, product: str) -> list[str]:
        """The product and every product that it counts toward."""
        chain = [product]
        while (lower := self.products[self.product_index[chain[-1]]].counts_toward) is not None:
            chain.append(lower)
        return chain

    def feeders(self, product: str) -> list[int]:
        """Positions of the product and of every product that counts toward it."""
        return [k for k, other in enumerate(self.products) if product in self.chain(other.name)]

    def served(self, product: int, zone: Zone) -> list[int]:
        """Positions of the requirements that a MW of the product serves, anywhere in the zone."""
        chain = self.chain(self.products[product].name)
        return [
            r
            for r, need in enumerate(self.requirements)
            if need.product in chain and zone.buses <= self.zones[self.zone_index[need.zone]].buses
        ]
