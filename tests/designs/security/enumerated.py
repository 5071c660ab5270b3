"""One interval's market with every row written out, on bus angles rather than shift factors."""

from collections import defaultdict

import numpy as np
from scipy.optimize import linprog


class Program:
    """Expressions are arrays over the columns, with the constant in column 0."""

    def __init__(self, size=1500):
        self._basis, self.bounds = np.eye(size), [(1, 1)]
        self.one, self.equal, self.below = self._basis[0], [], []

    def new(self, lower=0, upper=None):
        self.bounds.append((lower, upper))
        return self._basis[len(self.bounds) - 1]

    def minimum(self, cost):
        n = len(self.bounds)
        below, equal = np.array(self.below)[:, :n], np.array(self.equal)[:, :n]
        result = linprog(cost[:n], below, 0 * below[:, 0], equal, 0 * equal[:, 0], self.bounds)
        assert result.success
        return result.fun


def hourly_cost(grid, form, penalty, more_load=(), free_reserve=()):
    """`more_load` and `free_reserve` are (bus, MW) pairs."""
    units, buses, lines, needs_mw = grid
    lp, area = Program(), {row["name"]: row["area"] for row in buses}
    load_mw = {row["name"]: row["load_mw"] for row in buses}
    load_share = {b: mw / sum(load_mw.values()) for b, mw in load_mw.items()}
    zones, zero = sorted(set(area.values())), 0 * lp.one

    def overload(injection, rating, lost=None):
        """Load takes up whatever the injections leave unbalanced."""
        angle = {b: lp.new(None) for b in area}
        total, over = sum(injection.values()), zero
        net = {b: injection[b] - load_share[b] * total for b in area}
        for row in (row for row in lines if row is not lost):
            i, j, slack = row["from_bus"], row["to_bus"], lp.new()
            flow = (angle[i] - angle[j]) / row["reactance"]
            net[i], net[j], over = net[i] - flow, net[j] + flow, over + slack
            lp.below += [sign * flow - slack - row[rating] * lp.one for sign in (1, -1)]
        lp.equal += net.values()
        return over

    def changed(*changes):
        result = dict(injection)
        for b, mw in changes:
            result[b] = result[b] + mw
        return result

    def spread(zone, mw):
        inside = [row for row in units if area[row["bus"]] == zone]
        total_mw = sum(row["p_max_mw"] for row in inside)
        return [(row["bus"], mw * row["p_max_mw"] / total_mw) for row in inside]

    def charged(by_event):
        if penalty == "summed":
            return sum(by_event)
        worst = lp.new()
        lp.below += [dollars - worst for dollars in by_event]
        return worst

    cost, injection, held = zero, {}, defaultdict(lambda: zero)
    for b, mw in load_mw.items():
        shed = lp.new(0, mw)
        injection[b], cost = shed - mw * lp.one, cost + 9000 * shed
    injection = changed(*((b, -mw * lp.one) for b, mw in more_load))
    for row in units:
        power, award = lp.new(), {name: lp.new() for name in needs_mw}
        injection = changed((row["bus"], power))
        cost = cost + row["marginal_cost"] * power
        for name, mw in award.items():
            cost = cost + row[f"offer_{name}"] * mw
            held[name, row["bus"]] = held[name, row["bus"]] + mw
        for name in ("spin", "str"):
            lp.below.append(power + award["reg"] + award[name] - row["p_max_mw"] * lp.one)
    for b, mw in free_reserve:
        held["str", b] = held["str", b] + mw * lp.one
    for b in {buses[0]["name"], *(row["bus"] for row in units)}:
        surplus = lp.new()
        injection[b], cost = injection[b] - surplus, cost + 1000 * surplus
    lp.equal.append(sum(injection.values()))

    cost = cost + 5000 * overload(injection, "limit_mw")
    for lost in lines:
        cost = cost + 40 * overload(injection, "emergency_mw", lost)

    in_zone = {
        (name, z): sum(held[name, b] for b in area if area[b] == z)
        for name in needs_mw
        for z in zones
    }
    share = {key: lp.new() for key in in_zone}
    lp.below += [share[key] - in_zone[key] for key in in_zone]
    for name, mw in needs_mw.items():
        short = lp.new()
        lp.equal.append(sum(share[name, z] for z in zones) + short - mw * lp.one)
        cost = cost + 1000 * short
    raised = changed(*(change for z in zones for change in spread(z, share["reg", z])))
    cost = cost + 300 * overload(raised, "limit_mw")

    after_spin, after_str = [], []
    for zone in zones:
        largest = max((u for u in units if area[u["bus"]] == zone), key=lambda u: u["p_max_mw"])
        trip = largest["bus"], -largest["p_max_mw"] * lp.one
        factor = round(min(largest["p_max_mw"] / needs_mw["spin"], 1), 2)
        called = [change for z in zones for change in spread(z, factor * share["spin", z])]
        after_spin.append(300 * overload(changed(trip, *called), "emergency_mw"))
        called = []
        for place in zones if form == "zonal" else area:
            mw = lp.new()
            lp.below.append(mw - (in_zone if form == "zonal" else held)["str", place])
            called += spread(place, mw) if form == "zonal" else [(place, mw)]
        under, over = lp.new(), lp.new()
        lp.equal.append(sum(mw for _, mw in called) + trip[1] + under - over)
        dollars = 300 * overload(changed(trip, *called), "emergency_mw")
        after_str.append(dollars + 500 * (under + over))
    return lp.minimum(cost + charged(after_spin) + charged(after_str))
