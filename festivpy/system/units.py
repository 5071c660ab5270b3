"""Generating, storage and demand units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from math import inf
from typing import Literal, NamedTuple

from festivpy.system.clock import MINUTE

Kind = Literal["thermal", "renewable", "storage", "demand"]


class Phase(IntEnum):
    OFF = 0
    STARTING = 1
    ONLINE = 2
    STOPPING = 3
    OUTAGE = 4


class Segment(NamedTuple):
    """Output from the previous breakpoint (or from minimum) up to `up_to_mw`, in $/MWh."""

    up_to_mw: float
    price: float


class StartCost(NamedTuple):
    """The cost of a start that begins at least `after_s` after the unit reached zero."""

    after_s: int
    cost: float


def price_at(curve: Sequence[Segment], mw: float) -> float:
    """The price of the segment that contains this output."""
    return next((price for up_to_mw, price in curve if up_to_mw >= mw), curve[-1].price)


def _after(starts: Sequence[StartCost], off_for_s: float) -> float:
    reached = [cost for after_s, cost in starts[1:] if off_for_s >= after_s]
    if reached:
        return reached[-1]
    return starts[0].cost if starts else 0.0


@dataclass(frozen=True)
class Heat:
    """The fuel that a thermal unit burns: laid out like its costs, with MMBtu in place of $."""

    no_load: float = 0.0  # MMBtu/h
    rate: float = 0.0  # MMBtu/MWh up to minimum output, and above it if there are no segments
    segments: tuple[Segment, ...] = ()
    starts: tuple[StartCost, ...] = ()
    price: float = 0.0  # $/MMBtu at which the unit's costs include this heat

    def rate_at(self, mw: float) -> float:
        return price_at(self.segments, mw) if self.segments else self.rate

    def start(self, off_for_s: float) -> float:
        return _after(self.starts, off_for_s)


@dataclass(frozen=True)
class Unit:
    name: str
    bus: str
    kind: Kind
    p_max_mw: float
    p_min_mw: float = 0.0
    fuel: str = ""
    unit_type: str = ""

    no_load_cost: float = 0.0  # $/h while starting, online or stopping
    marginal_cost: float = 0.0  # $/MWh up to minimum output, and above it if there are no segments
    segments: tuple[Segment, ...] = ()  # prices never fall; the last one ends at p_max
    start_costs: tuple[StartCost, ...] = ()  # hottest first; costs never fall
    stop_cost: float = 0.0
    offers: Mapping[str, float] = field(default_factory=dict)  # $/MWh by reserve product

    ramp_up_mw_per_min: float = inf
    ramp_down_mw_per_min: float = inf
    min_up_s: int = 0
    min_down_s: int = 0
    start_time_s: int = 0
    stop_time_s: int = 0
    start_limit_mw: float | None = None  # most output in the first online interval
    stop_limit_mw: float | None = None  # most output in the last online interval
    must_run: bool = False
    must_take: bool = False  # a renewable that cannot be curtailed

    energy_mwh: float = 0.0
    charge_mw: float = 0.0
    efficiency: float = 1.0  # round trip, charged on the way in
    initial_mwh: float = 0.0

    initial_mw: float | None = None
    initial_hours: float | None = None  # time online if positive, time off if negative

    forced_outage_rate: float = 0.0
    repair_s: int = 0
    extra: Mapping[str, str | float] = field(default_factory=dict)  # other columns, for user blocks

    bid_price: float | None = None  # $/MWh: demand takes up to p_max while the price is below it
    heat: Heat | None = None
    fuel_price_per_mmbtu: float | None = None  # its own, in place of its fuel's
    emission_rates: Mapping[str, float] = field(default_factory=dict)  # t/MMBtu by pollutant
    series_is_inflow: bool = False  # a store whose series is its inflow, not its output limit
    maintenance_weeks: float = 0.0  # in a year

    @property
    def span_mw(self) -> float:
        return self.p_max_mw - self.p_min_mw

    @property
    def curve(self) -> tuple[Segment, ...]:
        """The cost of output above minimum."""
        return self.segments or (Segment(self.p_max_mw, self.marginal_cost),)

    def start_cost(self, off_for_s: float) -> float:
        return _after(self.start_costs, off_for_s)

    @property
    def segment_heat_rates(self) -> list[float]:
        """MMBtu/MWh along each segment of `curve`."""
        return [self.heat.rate_at(mw) if self.heat else 0.0 for mw, _ in self.curve]

    @property
    def start_heats(self) -> list[float]:
        """MMBtu in each category of `start_costs`."""
        return [self.heat.start(after_s) if self.heat else 0.0 for after_s, _ in self.start_costs]

    def rise_mw(self, duration_s: float) -> float:
        """How far output can rise in that time."""
        return _ramp_mw(self.ramp_up_mw_per_min, duration_s, self.span_mw)

    def fall_mw(self, duration_s: float) -> float:
        return _ramp_mw(self.ramp_down_mw_per_min, duration_s, self.span_mw)

    def offline_reach_mw(self, response_s: int) -> float:
        """The output that an idle unit reaches within the response time (Li et al., eq. 12)."""
        if self.kind != "thermal" or self.start_time_s > response_s:
            return 0.0
        return self.p_min_mw + self.rise_mw(response_s - self.start_time_s)


def _ramp_mw(rate_mw_per_min: float, duration_s: float, span_mw: float) -> float:
    if rate_mw_per_min == inf:
        return span_mw
    return min(span_mw, rate_mw_per_min * duration_s / MINUTE)


@dataclass(frozen=True)
class Outage:
    unit: int  # position in the system's units
    start_s: int
    end_s: int
    planned: bool = False  # known to every run; otherwise a trip that no run foresees
