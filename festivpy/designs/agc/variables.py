"""What AGC adds to the cube: `/agc` by step, and the last stage's variables by interval."""

from collections.abc import Iterator
from typing import Any

from festivpy.cube.catalogue import Variable
from festivpy.designs.agc.data import agc_of
from festivpy.system.case import Case

ACE = Variable("ace", ("time",), "MW", "area control error: output less load and losses", "f4")
EXHAUSTED = Variable(
    "exhausted", ("time",), "1", "1 if ACE is outside the dead band and no award is left", "i1"
)
STEP_POWER = Variable("power", ("time", "unit"), "MW", "actual net output")
STEP_DEMAND = Variable("demand", ("time",), "MW", "actual load, less what is shed, plus losses")


def _by_unit(name: str, units: str, meaning: str, dtype: str, part_of: str = "") -> Variable:
    return Variable(name, ("step", "unit"), units, meaning, dtype, needed=True, part_of=part_of)


# All are 0 in look-ahead.
VARIABLES = (
    _by_unit("end_deviation", "MW", "output at the interval's end less power", "f4", "final_power"),
    _by_unit("energy_deviation", "MWh", "actual stored energy less energy", "f8", "final_energy"),
    _by_unit("mean_deviation", "MW", "mean actual output less power", "f4"),
    _by_unit("charge_deviation", "MW", "mean actual charging less charge", "f4"),
    _by_unit("mileage", "MW", "movement of the regulation instruction", "f4"),
    Variable("load_deviation", ("step",), "MW", "mean actual load less load", needed=True),
)


def system_fields(case: Case) -> Iterator[tuple[Variable, Any]]:
    if (agc := agc_of(case)) is None:
        return
    yield Variable("agc_step", (), "s", "time between AGC's set points", "i8"), agc.law.step_s
    yield Variable("agc_l10", (), "MW", "CPS2's bound on ten-minute mean ACE"), agc.l10_mw
    yield Variable("agc_mileage_price", (), "$/MW", "payment for mileage"), agc.mileage_price
    synthetic = Variable("agc_synthetic", (), "1", "1 if actuals have synthetic variability", "i1")
    yield synthetic, bool(agc.variability)
    products = range(len(case.reserves.products))
    for role, chosen in (("up", agc.up), ("down", agc.down), ("spinning", agc.spinning)):
        meaning = f"1 if AGC uses the product as {role} reserve"
        flags = [k in chosen for k in products]
        yield Variable(f"agc_{role}", ("product",), "1", meaning, "i1"), flags
    if agc.bias_mw_per_hz is not None:
        yield Variable("agc_bias", (), "MW/Hz", "frequency bias"), agc.bias_mw_per_hz
        yield Variable("agc_epsilon", (), "Hz", "CPS1's bound on frequency error"), agc.epsilon_hz
