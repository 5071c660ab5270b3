"""A bare commitment model, to test the solver apart from any market."""

from typing import NamedTuple

import numpy as np
from pyomo.core import ConstraintList, quicksum
from scipy import sparse

from festivpy.solve.compiler import compile_template
from festivpy.solve.lazy import LazyRows
from festivpy.solve.search import Solver
from festivpy.solve.template import Template

SHED = 1000  # $/MWh


class Unit(NamedTuple):
    p_max: float
    price: float
    p_min: float = 0
    no_load: float = 0
    start: float = 0
    min_up: int = 1
    was_on: bool = False


class ExportLimit:
    """Lazy rows that hold the first unit's output, by step."""

    name = "export"

    def __init__(self, matrices, limit_mw, penalty):
        self.matrices, self.limit_mw, self.penalty = matrices, limit_mw, penalty

    def violated(self, point, present):
        over = np.flatnonzero(point["power"][0] > self.limit_mw + 1e-6).tolist()
        return [(t,) for t in over if (t,) not in present]

    def rows(self, keys):
        columns = self.matrices.variables["power"].positions[keys[:, 0]]
        shape = (len(keys), self.matrices.rows.shape[1])
        matrix = sparse.csr_array((np.ones(len(keys)), (np.arange(len(keys)), columns)), shape)
        return LazyRows(matrix, np.full(len(keys), float(self.penalty)))

    def bounds(self, keys, inputs):
        return np.full(len(keys), -np.inf), np.full(len(keys), float(self.limit_mw))


def compiled(units, steps, *, penalised=True, more=None):
    m, shape = Template(steps), (len(units), steps)
    slots = list(np.ndindex(shape))
    for name in ("on", "start", "stop"):
        m.decision(name, slots, shape, binary=True)
    m.decision("power", slots, shape)
    m.decision("shed", [(0, t) for t in range(steps)], (1, steps))
    m.given("demand", range(steps))
    m.varying_cost("power", "adder")
    if penalised:
        m.penalised("shed")
    m.rules, costs = ConstraintList(), [SHED * quicksum(m.shed.values())]
    for g, t in slots:
        unit, on, power = units[g], m.on[g, t], m.power[g, t]
        before = m.on[g, t - 1] if t else int(unit.was_on)
        m.rules.add(on - before == m.start[g, t] - m.stop[g, t])
        m.rules.add(quicksum(m.start[g, s] for s in range(t + 1)[-unit.min_up :]) <= on)
        m.rules.add(m.stop[g, t] <= 1 - on)
        m.rules.add(power <= unit.p_max * on)
        m.rules.add(power >= unit.p_min * on)
        costs.append(unit.price * power + unit.no_load * on + unit.start * m.start[g, t])
    for g, unit in enumerate(units):
        m.branch_on(([m.on[g, t]] for t in range(steps)), unit.p_max)

    @m.Constraint(range(steps))
    def balance(m, t):
        return quicksum(m.power[g, t] for g in range(len(units))) + m.shed[0, t] == m.demand[t]

    m.price("balance", (steps,))
    return compile_template(m, quicksum(costs) + (more(m) if more else 0))


def solver(units, steps, backend="highs", export=None, **how):
    matrices = compiled(units, steps, **how)
    return Solver(matrices, backend, [ExportLimit(matrices, *export)] if export else [])


def inputs(units, load, adder=0.0):
    adder = np.broadcast_to(np.reshape(adder, (-1, 1)), (len(units), len(load)))
    return {"demand": np.array(load, dtype=float), "adder": adder}


def solve(units, load, gap=0.0, time_limit_s=None, **how):
    return solver(units, len(load), **how).solve(inputs(units, load), gap, time_limit_s)


def random_fleet(seed, n_units=6, steps=3):
    draw = np.random.default_rng(seed)
    units = []
    for _ in range(n_units):
        p_max, price = draw.integers(40, 120), draw.integers(10, 60)
        costs = draw.integers(100, 900), draw.integers(0, 3000)
        units.append(Unit(p_max, price, 0.6 * p_max, *costs, int(draw.integers(1, 4))))
    return units, draw.uniform(0.3, 0.8, steps) * sum(unit.p_max for unit in units)
