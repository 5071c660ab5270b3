"""ERCOT's adder in the cube, the summary and the audit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from festivpy.results.audit.report import Check
from festivpy.results.catalogue import Variable
from festivpy.results.extension import Extension
from festivpy.results.scarcity.adder import MeanAdder, check_adder

if TYPE_CHECKING:
    from festivpy.inputs.case import Case

_RESERVES = (
    Variable("ordc_online", ("step",), "MW", "spare online capacity behind the adder"),
    Variable("ordc_offline", ("step",), "MW", "idle capacity within 30 minutes, behind the adder"),
)


def _parameters(case: Case) -> Iterator[tuple[Variable, Any]]:
    if ordc := case.scarcity.ordc:
        yield Variable("ordc_mu", (), "MW", "mean hourly fall in reserve, unshifted"), ordc.mu_mw
        yield Variable("ordc_sigma", (), "MW", "its standard deviation"), ordc.sigma_mw
        yield Variable("ordc_voll", (), "$/MWh", "value of lost load"), ordc.voll
        yield Variable("ordc_minimum", (), "MW", "reserve at which load is lost"), ordc.minimum_mw


EXTENSION = Extension(
    variables=_RESERVES,
    system=_parameters,
    sections=lambda store: [MeanAdder(store)] if "ordc_voll" in store.system else [],
    checks=lambda store: (
        [Check("ordc_adder", check_adder, ("ordc_online", "ordc_offline", "lmp_energy"))]
        if "ordc_voll" in store.system
        else []
    ),
)
