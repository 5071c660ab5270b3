"""What all security limits share: flows as rows of the model, and their part in the results."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy import sparse

from festivpy.market.extension import Extension
from festivpy.market.line_limits import ROWS_PER_STEP, StepRows
from festivpy.market.model import StageModel
from festivpy.market.records import RunResult
from festivpy.solve.compiler import Matrices
from festivpy.solve.lazy import Key
from festivpy.solve.point import Point
from festivpy.solve.search import Solution
from festivpy.system.network import Network

_FURTHER_PARTS = ("regulation", "contingency_reserve", "short_term_reserve")


class Outcome(NamedTuple):
    """Of one family of limits. Money is per step, and not yet per MWh."""

    overload_mw: np.ndarray  # (element, step), summed over events
    shadow_price: np.ndarray  # (element, step), likewise
    congestion: np.ndarray  # (bus, step) cost of one more MW of load
    penalty: np.ndarray  # (step,)


class Groundwork(Extension):
    """Comes before the other security extensions, which add to what it sets up."""

    def add_block(self, m: StageModel) -> None:
        links = {line: i for i, line in enumerate(np.flatnonzero(m.network.is_dc).tolist())}
        flows = {(links[line], t): mw for (line, t), mw in m.dc_flow.items()}
        m.output("link_flow", flows, (len(links), len(m.steps)))

    def read(self, solution: Solution, run: RunResult) -> None:
        nothing = np.zeros_like(run.lmp)
        run.extra["lmp_congestion_lines"] = run.lmp_congestion
        run.extra |= {f"lmp_congestion_{part}": nothing for part in _FURTHER_PARTS}
        run.extra["cost_security"] = np.zeros_like(run.cost_other_penalties)


def report(run: RunResult, name: str, outcome: Outcome, step_hours: float) -> None:
    run.extra[f"{name}_overload"] = outcome.overload_mw
    run.extra[f"{name}_shadow_price"] = outcome.shadow_price / step_hours
    part = name if name in _FURTHER_PARTS else "lines"
    congestion, own = outcome.congestion / step_hours, f"lmp_congestion_{part}"
    run.lmp, run.lmp_congestion = run.lmp + congestion, run.lmp_congestion + congestion
    run.extra[own] = run.extra[own] + congestion
    run.cost_other_penalties = run.cost_other_penalties + outcome.penalty
    run.extra["cost_security"] = run.extra["cost_security"] + outcome.penalty


def add_deliverability_price(run: RunResult, products: list[int], price: np.ndarray) -> None:
    """`price` is (unit, step), and is paid to these products on top of `reserve_price`."""
    prices: np.ndarray = run.extra.get("deliverability_price", np.zeros_like(run.reserve))
    prices[products] += price
    run.extra["deliverability_price"] = prices


def line_flows_mw(network: Network, point: Point) -> np.ndarray:
    return network.power_flow(point["supply"] - point.inputs["load_mw"]) + point["dc_flow"]


class FlowRows:
    """Weighted sums of line flows over the model's columns, leaving out the load's part."""

    def __init__(self, network: Network, matrices: Matrices) -> None:
        self._links = np.flatnonzero(network.is_dc)
        self._supply = StepRows(matrices, "supply")
        self._link_flow = StepRows(matrices, "link_flow")

    def rows(
        self, weights: sparse.csr_array, shift_factors: np.ndarray, steps: np.ndarray
    ) -> sparse.csr_array:
        """From (row, line) weights and the (row, bus) shift factors that they come to."""
        matrix = self._supply.weighted(shift_factors, steps)
        if (on_links := weights[:, self._links]).nnz:
            matrix = matrix + self._link_flow.weighted(on_links.toarray(), steps)
        return matrix


def worst_keys(keys: np.ndarray, overload_mw: np.ndarray, present: set[Key]) -> list[Key]:
    """The rows to add, from violated keys that begin with the element and end with the step."""
    if not len(keys):
        return []
    # An overloaded line is violated under thousands of contingencies: look only at its worst.
    order = np.lexsort((-overload_mw, keys[:, 0], keys[:, -1]))
    ends = np.flatnonzero(np.diff(keys[:, [0, -1]][order], axis=0).any(axis=1)) + 1
    by_step = defaultdict(list)
    for group in np.split(order, ends):
        for i in group:
            if (key := tuple(keys[i].tolist())) not in present:
                by_step[key[-1]].append((-overload_mw[i], key))
                break
    return sorted(key for found in by_step.values() for _, key in sorted(found)[:ROWS_PER_STEP])


def summed(shape: tuple[int, ...], at: tuple[np.ndarray, ...], values: np.ndarray) -> np.ndarray:
    total = np.zeros(shape)
    np.add.at(total, at, values)
    return total
