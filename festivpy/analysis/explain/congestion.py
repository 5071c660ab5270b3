"""How the lines at their limits shape the prices, and how far those prices are determined.

Every LMP is a linear function of a few numbers: one energy price for each island, and one shadow
price for each line at its limit. Each marginal unit fixes the LMP at its own bus. A price is unique
when those units fix it; otherwise the offers of the other units leave it a range.
"""

from functools import cached_property

import numpy as np

from festivpy.analysis.explain.interval import TOLERANCE_MW, TOLERANCE_PRICE, Interval
from festivpy.analysis.links import withdrawal
from festivpy.analysis.measures import line_limits_mw
from festivpy.cube.static import Static
from festivpy.system.grid import Bus, Line, System
from festivpy.system.network import Network

_SINGULAR = 1e-7


class Congestion:
    def __init__(self, at: Interval) -> None:
        self.at, system = at, at.system
        self.lmp, network = at.marginal_lmp[at.step], _network(system)
        self.limit_mw = at.of_day(line_limits_mw(at.day, at.stage))
        self.flow_mw = at["flow"] if at.has("flow") else np.zeros(len(system.line))
        least_mw = np.fmax(system.min_flow, -self.limit_mw)
        # 1 for a line at its upper limit, -1 at its lower, and 0 between.
        self._side = at.has("flow") * np.select(
            [self.flow_mw > self.limit_mw - TOLERANCE_MW, self.flow_mw < least_mw + TOLERANCE_MW],
            [1, -1],
        )
        full = self._side != 0
        self.overloaded = abs(self.flow_mw) > self.limit_mw + TOLERANCE_MW
        self.ac, self.dc = (np.flatnonzero(full & kind) for kind in (~system.is_dc, system.is_dc))

        energy = network.island[:, None] == np.arange(network.n_islands)
        if at.has("lmp_loss") and at.has("lmp_energy"):
            known = abs(at["lmp_energy"]) > TOLERANCE_PRICE
            losses = np.where(known, at["lmp_loss"], 0) / np.where(known, at["lmp_energy"], 1)
            energy = energy * (1 + losses)[:, None]
        # (bus, line): what one more MW of load at the bus adds to the line's flow.
        self.loading = -network.shift_factors(self.ac).T * self._side[self.ac]
        self.basis = np.hstack([energy, self.loading])
        # What a MW of flow earns on each line; a DC link with room to spare must earn its cost.
        self._earning = -(withdrawal(system) @ self.basis)
        self._open_links = self._earning[system.is_dc & ~full]
        self._islands = network.n_islands
        self.other_limits = list(at.other_shadow_prices())

        fitted = np.linalg.lstsq(self.basis, self.lmp, rcond=_SINGULAR)[0]
        self._fitted = fitted[self._islands :]
        fits = abs(self.basis @ fitted - self.lmp).max() < TOLERANCE_PRICE
        # Whether these lines account for all the differences between the LMPs.
        self.complete = bool(fits) and not self.other_limits

    @cached_property
    def shadow_prices(self) -> dict[int, float]:
        """By line, highest first. NaN for a line at its limit whose price cannot be told."""
        at, system = self.at, self.at.system
        prices = np.zeros(len(system.line))
        if at.has("line_price") and np.allclose(at["lmp"], self.lmp):
            prices = at["line_price"]
        elif at.has("flow"):
            prices[self.ac] = self._fitted if self.complete else np.nan
            prices[self.dc] = abs(withdrawal(system) @ self.lmp + system.flow_cost)[self.dc]
            if not (prices < TOLERANCE_PRICE).all() and not at.has("line_price"):
                how = "worked out from the LMPs" if self.complete else "unknown"
                at.note(f"This cube has no `line_price`, so the lines' shadow prices are {how}.")
        if len(system.line) and not at.has("flow"):
            at.note("This cube has no `flow`, so it does not show which lines are at their limits.")
        binding = np.flatnonzero(~(prices < TOLERANCE_PRICE))
        return {int(k): float(prices[k]) for k in binding[np.argsort(-prices[binding])]}

    def effect(self, line: int, weights: np.ndarray) -> float:
        """What an AC line adds to the price at the weighted buses; NaN if that is unknown."""
        if line not in self.ac:
            return np.nan
        loading = weights @ self.loading[:, self.ac.tolist().index(line)]
        return float(loading * self.shadow_prices[line])

    def response(self, weights: np.ndarray, buses: list[int]) -> np.ndarray | None:
        """The MW at each of these buses that serve one more MW, with no change on binding lines."""
        rows, wanted = np.vstack([self.basis[buses], self._open_links]), weights @ self.basis
        chosen: list[int] = []
        for k in range(len(rows)):  # of several units that do the same, the first stands for all
            if np.linalg.matrix_rank(rows[[*chosen, k]], _SINGULAR) > len(chosen):
                chosen.append(k)
            if len(chosen) == len(wanted):
                break
        mix = np.zeros(len(rows))
        if chosen:
            mix[chosen] = np.linalg.lstsq(rows[chosen].T, wanted, rcond=None)[0]
        return mix[: len(buses)] if abs(mix @ rows - wanted).max() < 1e-6 else None

    def price_range(
        self, weights: np.ndarray, low: np.ndarray, high: np.ndarray
    ) -> tuple[float, float]:
        """The least and most that the weighted price can be, with each bus's within its bounds."""
        price = float(weights @ self.lmp)
        fixed_buses = np.flatnonzero(high - low < TOLERANCE_PRICE).tolist()
        if self.response(weights, fixed_buses) is not None:
            return price, price
        from scipy.optimize import linprog  # slow to import, and seldom needed

        # The unknowns are the changes in the energy prices and shadow prices.
        system = self.at.system
        spread = self._earning * self._side[:, None]
        now = np.array([self.shadow_prices.get(k, 0.0) for k in range(len(system.line))])
        rows = np.vstack([self.basis, -self.basis, -spread[self.dc]])
        slack = np.concatenate([high - self.lmp, self.lmp - low, now[self.dc]])
        penalty = float(system.line_overload_penalty)
        bounds = [(-np.inf, np.inf)] * self._islands + [
            (0, 0) if self.overloaded[k] else (-now[k], max(penalty - now[k], 0)) for k in self.ac
        ]
        links = self._open_links
        finite, ends = np.isfinite(slack), []
        for way in (-1, 1):
            found = linprog(
                -way * (weights @ self.basis),
                *(rows[finite], slack[finite], links, np.zeros(len(links)), bounds),
            )
            ends.append(price - way * found.fun if found.success else way * np.inf)
        return ends[0], ends[1]


def _network(system: Static) -> Network:
    weights = zip(system.node.tolist(), system.load_weight.tolist(), strict=True)
    columns = (system.line, system.from_bus, system.to_bus, system.reactance, system.is_dc)
    lines = [
        Line(name, from_bus, to_bus, reactance, dc=dc)
        for name, from_bus, to_bus, reactance, dc in zip(*columns, strict=True)
    ]
    return Network(System(tuple(Bus(name, load_mw=mw) for name, mw in weights), (), tuple(lines)))
