"""Imbalance reserves and Flexibility Options in the cube, the summary, settlement and the audit."""

from festivpy.results.extension import Extension
from festivpy.results.flexibility import variables
from festivpy.results.flexibility.audit import checks
from festivpy.results.flexibility.calibration import Calibration
from festivpy.results.flexibility.cash_flows import CashFlows
from festivpy.results.flexibility.costs import CostSplit
from festivpy.results.flexibility.lines import lines
from festivpy.results.flexibility.supply import Supply
from festivpy.results.store import Store
from festivpy.results.summary.section import Section


def _sections(store: Store) -> list[Section]:
    if variables.product_of(store) is None:
        return []
    return [CostSplit(store), CashFlows(store), Supply(store), Calibration(store)]


EXTENSION = Extension(
    variables=variables.VARIABLES,
    dimensions=variables.dimensions,
    system=variables.system_fields,
    sections=_sections,
    lines=lines,
    checks=checks,
)
