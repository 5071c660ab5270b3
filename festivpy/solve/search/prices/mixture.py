"""Find a large fleet's prices, and from them a bound and the statuses that are in doubt.

At given prices each block finds its best schedule alone, which takes next to no time, and the
profits give a lower bound on the cost. A small master program mixes the schedules proposed so far
to meet the linking rows, and its duals are the next prices. They are kept in a box around the best
prices so far, or they would swing from one penalty to the other (Marsten et al. 1975).

In the end few blocks are mixed or nearly indifferent, so a dive that frees only those is on a small
program.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from festivpy.solve.backend import Backend
from festivpy.solve.program.effort import Effort
from festivpy.solve.program.program import Program
from festivpy.solve.search.branching import INTEGRAL
from festivpy.solve.search.prices.blocks import Blocks, Structure

_FIRST_BOX = 0.2  # half its width, as a share of the typical price
_WIDER, _NARROWER = 1.3, 0.6  # after a step to the box's edge that raised the bound; after a miss
_MOST_ROUNDS = 60
# What the master still trades at the edges of the box, no block supplies. That is valued at this
# share of the typical price, or a box that has shrunk would end the search far from the prices.
_UNMET_SHARE = 0.5


class _Prices(NamedTuple):
    by_row: np.ndarray
    rest: float  # the bound at these prices, at least, apart from the blocks' net costs


class Mixture:
    """The master.

    Rows: the program's rows that belong to no block, then one for each block.
    Columns: the program's columns that belong to no block, two for each priced row that buy and
    sell at the edges of the box, then the proposals.
    """

    def __init__(
        self,
        whole: Program,
        structure: Structure,
        blocks: Blocks,
        new_backend: Callable[[np.ndarray], Backend],
        effort: Effort,
    ) -> None:
        self._whole, self._structure, self._blocks = whole, structure, blocks
        self._new_backend, self._effort = new_backend, effort
        self._proposals = sparse.csc_array((len(blocks.columns), 0))
        self._owner = np.zeros(0, dtype=int)
        self._block_cost = whole.cost[blocks.columns]
        self._centre = self._box = np.zeros(0)
        self.bound = -np.inf
        self._best: _Prices | None = None
        self._build()
        self._centre = self._first_prices()
        self._typical = max(float(abs(self._centre).max(initial=0.0)), 1e-3)
        self._box = np.full(len(self._centre), _FIRST_BOX * self._typical)
        x = blocks.cheapest(self._block_cost - self._centre @ self._links[self._boxed])
        self._propose(x, np.ones(blocks.count, dtype=bool))

    def improve(self, accuracy: Callable[[float], float]) -> Iterator[float]:
        """Until better prices are unlikely to raise the bound by more than `accuracy(bound)`.

        Yields the best bound after each round.
        """
        blocks, missed = self._blocks, False
        for _ in range(_MOST_ROUNDS):
            cost, duals = self._solve(), self._backend.duals()
            if self._whole.screen(self._whole.vertex(self.point())):
                yield self.bound
                self.refresh()
                continue
            unmet = self._x[len(self._direct) : self._first_proposal].sum()
            if cost + _UNMET_SHARE * self._typical * unmet - self.bound <= accuracy(cost):
                return
            prices, paid = duals[: -blocks.count], duals[-blocks.count :]
            at_edge = abs(prices[self._boxed] - self._centre) > 0.99 * self._box
            trial = _Prices(prices, cost - float(paid.sum()))
            if self._best is not None and not missed:
                best = self._best
                trial = _Prices((prices + best.by_row) / 2, (trial.rest + best.rest) / 2)
            net_cost = self._block_cost - trial.by_row @ self._links
            x = blocks.cheapest(net_cost)
            if (bound := trial.rest + float(net_cost @ x)) > self.bound:
                self._box = np.where(at_edge, _WIDER, 1.0) * self._box
                self._centre, self._best, self.bound = trial.by_row[self._boxed], trial, bound
            else:
                self._box = _NARROWER * self._box
            gain = paid - blocks.totals((self._block_cost - prices @ self._links) * x)
            better = gain > 1e-3 * accuracy(cost) / blocks.count
            missed = not better.any()  # halfway prices may teach the master nothing
            self._propose(x, better)
            yield self.bound
        self._solve()

    def point(self) -> np.ndarray:
        """The last mixture, over the program's columns."""
        x = np.zeros(len(self._whole.cost))
        x[self._direct] = self._x[: len(self._direct)]
        shares = self._x[self._first_proposal :]
        x[self._blocks.columns] = self._proposals[:, : len(shares)] @ shares
        return x

    def in_doubt(self, weight: np.ndarray, count: int) -> np.ndarray:
        """About `count` of the statuses, as a mask over the program's columns.

        First those that are mixed, then those that a proposal changes at the least loss for the
        `weight` that it moves. `weight` is over the program's columns, and zero but for statuses.
        """
        blocks, mixed = self._blocks, self.point()[self._blocks.columns]
        assert self._best is not None
        net_cost = self._block_cost - self._best.by_row @ self._links
        loss = net_cost @ self._proposals - blocks.totals(net_cost * mixed)[self._owner]
        status = np.flatnonzero(weight[blocks.columns] > 0)
        shape = (len(status), blocks.count)
        base = sparse.csc_array(
            (mixed[status], (np.arange(len(status)), blocks.block[status])), shape
        )
        change = abs(sparse.csr_array(self._proposals)[status] - base[:, self._owner]).tocsr()
        change.data[change.data < INTEGRAL] = 0.0
        change.eliminate_zeros()
        rate = loss / (weight[blocks.columns[status]] @ change + INTEGRAL)
        least = np.where(abs(mixed - mixed.round())[status] > INTEGRAL, -np.inf, np.inf)
        np.minimum.at(least, change.tocoo().row, rate[change.indices])
        limit = np.sort(least)[min(count, len(least) - 1)]
        doubt = np.zeros(len(weight), dtype=bool)
        doubt[blocks.columns[status[(least <= limit) & (least < np.inf)]]] = True
        return doubt

    def _build(self) -> None:
        whole, blocks = self._whole, self._blocks
        lazy = np.arange(whole.matrix.shape[0] - whole.n_lazy, whole.matrix.shape[0])
        own = np.delete(np.arange(len(whole.rows)), blocks.rows)
        rows = np.concatenate([own, lazy])
        self._boxed = np.flatnonzero(np.r_[self._structure.linking[own], np.ones(len(lazy))])
        self._direct = np.delete(np.arange(len(whole.cost)), blocks.columns)
        matrix, ones = whole.matrix[rows], np.ones(blocks.count)
        self._links = sparse.csr_array(matrix[:, blocks.columns])
        buy = sparse.eye_array(len(rows), format="csc")[:, self._boxed]
        first = sparse.hstack([matrix[:, self._direct], buy, -buy], format="csr")
        first.resize((len(rows) + blocks.count, first.shape[1]))
        self._first_proposal, zeros = first.shape[1], np.zeros(2 * len(self._boxed))
        bounds = whole.bounds.of_rows(rows).of_columns(self._direct)
        self._bounds = bounds.extended(zeros, zeros + np.inf, ones, ones)
        self._proposal_cost = self._block_cost @ self._proposals
        matrix = sparse.hstack([first, self._entries(self._proposals, self._owner)], format="csr")
        self._backend = self._new_backend(self._direct)
        self._backend.load(np.zeros(matrix.shape[1]), matrix)

    def refresh(self) -> None:
        """Take in the lazy rows that the program has gained."""
        if len(self._whole.cost) == len(self._direct) + len(self._blocks.columns):
            return
        self._build()
        added = np.zeros(len(self._boxed) - len(self._centre))
        self._centre = np.r_[self._centre, added]
        if self._best is not None:
            self._best = self._best._replace(by_row=np.r_[self._best.by_row, added])
        self._box = np.r_[self._box, added + _FIRST_BOX * self._typical]

    def _first_prices(self) -> np.ndarray:
        """For each row that asks for something, the middle cost at which blocks supply it."""
        links, prices = self._links[self._boxed], np.zeros(len(self._boxed))
        asks = self._bounds.row_lower[self._boxed] > 0
        for i in np.flatnonzero(asks[: len(prices) - self._whole.n_lazy]):
            entries = slice(*links.indptr[i : i + 2])
            columns, supply = links.indices[entries], links.data[entries]
            if (usable := (supply > 0) & ~self._blocks.integer[columns]).any():
                prices[i] = np.median(self._block_cost[columns[usable]] / supply[usable])
        return prices

    def _solve(self) -> float:
        edges = self._centre + self._box, self._box - self._centre
        cost = np.concatenate([self._whole.cost[self._direct], *edges, self._proposal_cost])
        self._backend.set_cost(cost)
        none, zeros = np.zeros(0), np.zeros(len(self._owner))
        bounds = self._bounds.extended(zeros, zeros + np.inf, none, none)
        self._x = self._effort.solve(self._backend, bounds)
        return float(cost @ self._x)

    def _entries(self, proposals: sparse.csc_array, owner: np.ndarray) -> sparse.csc_array:
        shape = (self._blocks.count, len(owner))
        own_row = sparse.csc_array((np.ones(len(owner)), (owner, np.arange(len(owner)))), shape)
        return sparse.vstack([sparse.csc_array(self._links @ proposals), own_row], format="csc")

    def _propose(self, x: np.ndarray, better: np.ndarray) -> None:
        blocks, owner = self._blocks, np.flatnonzero(better)
        shape = (len(x), blocks.count)
        new = sparse.csc_array((x.copy(), np.arange(len(x)), blocks.starts), shape)[:, owner]
        new.eliminate_zeros()
        cost = self._block_cost @ new
        n_columns = self._first_proposal + len(self._owner) + len(owner)
        self._backend.extend(cost, self._entries(new, owner), sparse.csr_array((0, n_columns)))
        self._proposals = sparse.hstack([self._proposals, new], format="csc")
        self._proposal_cost = np.concatenate([self._proposal_cost, cost])
        self._owner = np.concatenate([self._owner, owner])
