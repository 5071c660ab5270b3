"""Checks of the price cap, and of each interval's adder against the cube's own quantities."""

from collections.abc import Iterator

import numpy as np
from scipy.special import erfc

from festivpy.audit.view import Check, StageDay
from festivpy.cube.store import Store
from festivpy.system.clock import MINUTE
from festivpy.system.units import Phase


def checks(store: Store) -> Iterator[Check]:
    if "ordc_voll" in store.system:
        yield Check("ordc_adder", check_adder, ("ordc_online", "ordc_offline", "lmp_energy"))
    if any("price_cap" in day.system for day in store.days()):
        yield Check("price_cap", check_price_cap)


def check_price_cap(v: StageDay) -> None:
    if "price_cap" in v.system:
        v.flag("price above the cap ($/MWh)", v["lmp"] - v.system.price_cap, names=v.system.node)


def check_adder(v: StageDay) -> None:
    if v.stage is not v.store.last:
        return
    system, online_mw, offline_mw = v.system, v["ordc_online"], v["ordc_offline"]
    weights = np.maximum(system.load_weight, 0)
    price = np.average(v["lmp_energy"], axis=2, weights=weights if weights.any() else None)
    mean_mw, probability = system.ordc_mu + system.ordc_sigma / 2, np.zeros(price.shape)
    for reserve_mw, of_mean, of_sigma in ((online_mw + offline_mw, 1, 1), (online_mw, 0.5, 0.707)):
        margin_mw = reserve_mw - system.ordc_minimum
        z = (margin_mw - of_mean * mean_mw) / (of_sigma * system.ordc_sigma)
        probability += np.where(margin_mw > 1e-6, erfc(z / np.sqrt(2)) / 2, 1) / 2
    error = v["ordc_adder"] - np.maximum(system.ordc_voll - price, 0) * probability
    spare_mw = (np.maximum(v["available"] * ~system.demand - v.power, 0) * v.online).sum(axis=2)
    quick = system.thermal & (system.start_time <= 30 * MINUTE)
    idle_mw = (v["available"] * (quick & (v.phase == Phase.OFF))).sum(axis=2)
    for rule, excess in (
        ("adder is off its curve ($/MWh)", np.abs(error)),
        ("adder counts more than the spare online capacity (MW)", online_mw - spare_mw),
        ("adder counts more than the idle quick units (MW)", offline_mw - idle_mw),
    ):
        v.flag(rule, excess[..., None], names=["system"])
