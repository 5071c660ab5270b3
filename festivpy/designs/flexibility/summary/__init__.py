"""The summary's `flexibility`, and its rows in a comparison."""

from festivpy.analysis.summary.section import Section
from festivpy.cube.store import Store
from festivpy.designs.flexibility.summary.calibration import Calibration
from festivpy.designs.flexibility.summary.cash_flows import CashFlows
from festivpy.designs.flexibility.summary.comparison import comparison_rows
from festivpy.designs.flexibility.summary.costs import CostSplit
from festivpy.designs.flexibility.summary.supply import Supply
from festivpy.designs.flexibility.variables import product_of

__all__ = ["comparison_rows", "sections"]


def sections(store: Store) -> list[Section]:
    if product_of(store) is None:
        return []
    return [CostSplit(store), CashFlows(store), Supply(store), Calibration(store)]
