"""`[agc]` checked against the timeline, the products and the series."""

from collections.abc import Iterator
from dataclasses import replace
from math import gcd
from typing import cast

from festivpy.designs.agc.data import Agc, ControlLaw
from festivpy.designs.agc.keys import AgcKeys, AgcSpec
from festivpy.errors import InputError
from festivpy.forecasts.columns import RENEWABLES
from festivpy.forecasts.combine import parts_of
from festivpy.forecasts.profiles import Profile, stacked
from festivpy.forecasts.resample import Grid
from festivpy.scenario.data import ScenarioData
from festivpy.scenario.feeds import build_feed
from festivpy.scenario.series.library import SeriesLibrary
from festivpy.system.case import Case
from festivpy.system.clock import DAY, MINUTE, format_duration
from festivpy.system.reserves import ReserveDesign, ReserveProduct
from festivpy.tables import Problems
from festivpy.tables.problems import warn

_STEP_S = 6
_SPINNING_S = 15 * MINUTE  # slower reserve is the dispatch's to call, not AGC's


def apply(case: Case, data: ScenarioData) -> Case:
    if (spec := cast(AgcKeys, data.spec).agc) is None:
        return case
    problems = Problems()
    for fault in _timeline_faults(case, spec):
        problems.add(fault)
    with problems.catching():
        up, down = _regulation(case, spec)
        spinning = _spinning(case, spec, up)
    with problems.catching():
        actuals = _actuals(case, spec, data.library)
    problems.raise_if_any()
    agc = Agc(
        law=_law(spec, spec.step or _default_step_s(case, actuals)),
        up=up,
        down=down,
        spinning=spinning,
        actuals=actuals,
        variability=_variability(case, spec, actuals),
        seed=spec.variability.seed if spec.variability else 0,
        l10_mw=spec.l10_mw,
        bias_mw_per_hz=spec.bias_mw_per_hz,
        epsilon_hz=spec.epsilon_hz,
        mileage_price=spec.mileage_price,
        keep_steps=spec.keep_steps,
    )
    return case.with_design("agc", agc)


def _timeline_faults(case: Case, spec: AgcSpec) -> Iterator[str]:
    last = case.timeline.last
    if last.binding_steps > 1:
        yield (
            f"agc: stage {last.name} binds {last.binding_steps} intervals at once, so it cannot "
            "start each from actual output; use a timeline that ends in a dispatch"
        )
    if spec.step and (MINUTE % spec.step or last.resolution_s % spec.step):
        yield (
            f"agc.step: {format_duration(spec.step)} must divide a minute, and the "
            f"{format_duration(last.resolution_s)} interval of stage {last.name}"
        )
    if any(stage.name == "agc" for stage in case.timeline.stages):
        yield "agc: its results are kept under this name, so give the stage 'agc' another"


def _default_step_s(case: Case, actuals: tuple[Profile, ...]) -> int:
    """That of the data, if it comes every few seconds."""
    finest_s = min(profile.grid.step_s for profile in actuals)
    step_s = finest_s if finest_s < MINUTE and MINUTE % finest_s == 0 else _STEP_S
    return gcd(step_s, case.timeline.last.resolution_s)


def _law(spec: AgcSpec, step_s: int) -> ControlLaw:
    proportional, integral = {
        "smoothed": (spec.proportional_gain, spec.integral_gain),
        "raw": (1.0, 0.0),
        "none": (0.0, 0.0),
    }[spec.mode]
    steps = max(spec.integral_time // step_s, 1)
    return ControlLaw(step_s, proportional, integral, steps, spec.deadband_mw)


def _regulation(case: Case, spec: AgcSpec) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """A direction whose default product the scenario lacks has no regulation."""
    found = []
    for way, stated in (("up", spec.up), ("down", spec.down)):
        usual = (f"reg_{way}", f"regulation_{way}")
        name = stated or next((n for n in usual if n in case.reserves.product_index), None)
        found.append((_product(case, name, way, way),) if name else ())
    up, down = found
    if not (up or down) and spec.mode != "none":
        raise InputError(
            f"agc: there is no product 'reg_up' or 'reg_down' ({_listed(case)}); name the "
            'regulation products with `up` and `down`, or set mode = "none"'
        )
    return up, down


def _spinning(case: Case, spec: AgcSpec, up: tuple[int, ...]) -> tuple[int, ...]:
    if spec.spinning is None:
        return tuple(
            k
            for k, product in enumerate(case.reserves.products)
            if k not in up
            and product.direction == "up"
            and product.response_s <= _SPINNING_S
            and _is_held_online(case, product)
        )
    named = {_product(case, name, "spinning", "up") for name in spec.spinning}
    if named.intersection(up):
        raise InputError("agc.spinning: cannot include the regulation product")
    return tuple(sorted(named))


def _product(case: Case, name: str, key: str, direction: str) -> int:
    if name not in case.reserves.product_index:
        raise InputError(f"agc.{key}: there is no product {name!r} ({_listed(case)})")
    k = case.reserves.product_index[name]
    product = case.reserves.products[k]
    if product.direction != direction:
        raise InputError(f"agc.{key}: the direction of {name!r} is {product.direction}")
    if not _is_held_online(case, product):
        raise InputError(
            f"agc.{key}: stage {case.timeline.last.name} does not buy {name!r} from online units, "
            "so they keep no room for AGC; see its `stages` and `providers`"
        )
    return k


def _is_held_online(case: Case, product: ReserveProduct) -> bool:
    bought = product.bought_in(case.timeline.last.name)
    return bought and not product.released and product.providers != "offline"


def _listed(case: Case) -> str:
    return f"the scenario has {', '.join(case.reserves.product_index) or 'none'}"


def _actuals(case: Case, spec: AgcSpec, library: SeriesLibrary) -> tuple[Profile, ...]:
    parts = parts_of(library.get(spec.series, "agc.series"))
    profiles = [part for part in parts if isinstance(part, Profile)]
    if len(profiles) < len(parts):
        raise InputError(
            f"agc.series: {spec.series!r} is a forecast; AGC needs one value for each time"
        )
    # As a stage's series must, it has to cover every load and renewable at all times.
    last = case.timeline.last
    stage = replace(last, name="agc", forecast=spec.series, horizon_s=last.every_s)
    period_s = max(DAY, last.every_s)
    days = Grid(case.start_s, period_s, case.days * DAY // period_s)
    build_feed(stage, days, library, ReserveDesign(), [], [])
    wanted = {c for p in profiles for c in p.columns if c.group in ("load", *RENEWABLES)}
    return tuple(stacked([p.pick(wanted) for p in profiles if wanted.intersection(p.columns)]))


def _variability(case: Case, spec: AgcSpec, actuals: tuple[Profile, ...]) -> dict[str, float]:
    if spec.variability is None:
        return {}
    shares = {group: getattr(spec.variability, group) for group in ("load", "wind", "solar")}
    shares = {group: share for group, share in shares.items() if share}
    if not shares:
        warn("agc.variability: has no effect; give `load`, `wind` or `solar` a share")
    for group in shares:
        steps_s = [p.grid.step_s for p in actuals if any(c.group == group for c in p.columns)]
        if not steps_s:
            warn(f"agc.variability.{group}: has no effect, as the series has no {group}")
        elif min(steps_s) < case.timeline.last.resolution_s:
            warn(
                f"agc.variability.{group}: adds to what the data, in steps of "
                f"{format_duration(min(steps_s))}, already varies within a dispatch interval"
            )
    return shares
