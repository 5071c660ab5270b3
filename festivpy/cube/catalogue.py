"""The variables of a cube: their dimensions, units and meaning."""

from dataclasses import dataclass

FORMAT_VERSION = 1
CLOCK = "seconds since 1970-01-01 00:00:00"  # xarray decodes these units to datetimes
RESERVED_GROUPS = ("system", "state", "events")
NO_PHASE = -1  # past the end of a horizon that was cut short


@dataclass(frozen=True)
class Variable:
    """A stage variable's `dims` leave out `run`, and begin with `step` if it has steps."""

    name: str
    dims: tuple[str, ...]
    units: str  # "s" and "h": xarray may decode "seconds" and "hours" to time spans
    long_name: str
    dtype: str = "f8"
    needed: bool = False  # by the summary, so it cannot be dropped
    part_of: str = ""  # the core's quantity that a design's variable is a part of
    before: float | None = None  # its true value on days from a release that lacked it, if known

    @property
    def has_steps(self) -> bool:
        return self.dims[:1] == ("step",)


def _needed(name: str, dims: tuple[str, ...], units: str, long_name: str) -> Variable:
    return Variable(name, dims, units, long_name, needed=True)


_STEP, _UNIT, _BUS, _LINE = ("step",), ("step", "unit"), ("step", "bus"), ("step", "line")
_ZONE = ("step", "product", "zone")
_PHASES = "0 off, 1 starting, 2 online, 3 stopping, 4 on outage"
_COMMITTED_BY = "position of the stage that started it; one past the last if out of cycle; else -1"

VARIABLES = (
    _needed("power", _UNIT, "MW", "net output"),
    Variable("phase", _UNIT, "1", f"{_PHASES}, -1 past the horizon", "i1", needed=True),
    Variable("committed_by", _UNIT, "1", _COMMITTED_BY, "i1", before=-1),
    _needed("available", _UNIT, "MW", "upper limit that the run was given"),
    _needed("charge", _UNIT, "MW", "storage charging"),
    Variable("energy", _UNIT, "MWh", "stored energy at the interval's end"),
    _needed("fixed_cost", _UNIT, "$", "starts and stops booked in the interval"),
    _needed("reserve", ("step", "product", "unit"), "MW", "reserve award"),
    _needed("requirement", _ZONE, "MW", "the product's own requirement"),
    _needed("shortage", _ZONE, "MW", "shortage of the product's cascaded requirement"),
    Variable("deployed", _ZONE, "MW", "part of shortage that is in use", needed=True, before=0.0),
    Variable(
        "award_in_use",
        ("step", "product", "unit"),
        "MW",
        "first-stage offline award of a unit that was started since",
        needed=True,
        before=0.0,
    ),
    _needed("reserve_price", _ZONE, "$/MWh", "what a MW of reserve earns in the zone"),
    _needed("load", _BUS, "MW", "load that the run was given"),
    _needed("shed", _BUS, "MW", "load shed"),
    _needed("surplus", _BUS, "MW", "output that no load takes"),
    _needed("lmp", _BUS, "$/MWh", "locational marginal price"),
    Variable("lmp_energy", _BUS, "$/MWh", "price at the island's load-weighted reference"),
    Variable("lmp_congestion", _BUS, "$/MWh", "congestion part of the price"),
    Variable("dispatch_lmp", _BUS, "$/MWh", "price in the scheduling run, where another settles"),
    Variable("line_price", _LINE, "$/MWh", "shadow price of the limit, 0 or above"),
    Variable("flow", _LINE, "MW", "flow, positive from from_bus"),
    Variable("overload", _LINE, "MW", "flow over the limit"),
    Variable("vintage", ("step", "column"), CLOCK, "issue time of the forecast used"),
    _needed("heat_price", _UNIT, "$/MMBtu", "price of the unit's fuel with its emissions"),
    Variable("fuel_use", _UNIT, "MMBtu", "fuel burnt, starts included"),
    Variable("emissions", ("step", "pollutant"), "t", "emissions of all units"),
    _needed("energy_offer", _UNIT, "$/MWh", "added to the unit's cost curve or bid"),
    _needed("inflow", _UNIT, "MW", "inflow into a store"),
    _needed("spill", _UNIT, "MW", "inflow that the store let pass"),
    Variable("water_value", _UNIT, "$/MWh", "what one more MWh in a reservoir is worth to the run"),
    _needed("rating", ("step", "rated_line"), "MW", "limit of a line whose limit varies"),
    _needed("cost_production", _STEP, "$", "no-load and energy cost"),
    _needed("cost_fixed", _STEP, "$", "start and stop cost"),
    _needed("cost_reserve_offers", _STEP, "$", "reserve awards at their offers"),
    _needed("cost_load_shed", _STEP, "$", "load shed at its penalty"),
    _needed("cost_reserve_shortage", _STEP, "$", "reserve shortage along its demand curves"),
    _needed("cost_other_penalties", _STEP, "$", "surplus and overload at their penalties"),
    _needed("objective", (), "$", "objective, look-ahead included"),
    _needed("gap", (), "1", "(objective - proven bound) / |objective|"),
    _needed("seconds", (), "s", "wall time of the run"),
    _needed("solver_seconds", (), "s", "wall time in the solver"),
    Variable("issued", (), CLOCK, "latest issue time among the forecasts used"),
)
# Only some scenarios have these, and format 1 began without `committed_by` and `deployed`.
OPTIONAL = frozenset(
    {"vintage", "committed_by", "deployed", "award_in_use", "dispatch_lmp", "line_price"}
    | {"heat_price", "fuel_use", "emissions", "energy_offer", "rating"}
    | {"inflow", "spill", "water_value"}
)

OPERATING_COST_PARTS = ("production", "fixed", "reserve_offers")  # money spent, unlike penalties
COST_PARTS = (*OPERATING_COST_PARTS, "load_shed", "reserve_shortage", "other_penalties")

_DAY_UNIT = ("day", "unit")
_SPELL = "in the latest spell, since 1970; ±2**50 if unknown or not scheduled"

STATE = (
    Variable("power", _DAY_UNIT, "MW", "net output at the day's start"),
    Variable("phase", _DAY_UNIT, "1", _PHASES, "i1"),
    Variable("energy", _DAY_UNIT, "MWh", "stored energy at the day's start"),
    Variable("begin_s", _DAY_UNIT, "s", f"began to start {_SPELL}", "i8"),
    Variable("online_s", _DAY_UNIT, "s", f"reached minimum {_SPELL}", "i8"),
    Variable("stop_s", _DAY_UNIT, "s", f"began to stop {_SPELL}", "i8"),
    Variable("off_s", _DAY_UNIT, "s", f"reached zero {_SPELL}", "i8"),
    Variable("found", _DAY_UNIT, "1", "1 if the simulation chose this state itself", "i1"),
)
