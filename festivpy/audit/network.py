"""Balance, flows and the parts of a price, from a DC power flow of the audit's own."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from festivpy.analysis.links import withdrawal
from festivpy.analysis.measures import balanced_mw, line_limits_mw
from festivpy.audit.view import StageDay
from festivpy.cube.static import Static
from festivpy.cube.variables import parts_of


class PowerFlow:
    def __init__(self, system: Static) -> None:
        self.system, buses = system, len(system.node)
        self.at_bus = sparse.eye_array(buses, format="csr")[system.unit_bus]
        ac = system.incidence[~system.is_dc]
        self.angle_to_flow = sparse.diags_array(1 / system.reactance[~system.is_dc]) @ ac
        shift = np.radians(system.phase_shift[~system.is_dc])
        self._shift_mw = -system.base_mva * shift / system.reactance[~system.is_dc]
        self._shift_leaves_mw = ac.T @ self._shift_mw
        self.island = self._components(ac)
        references = np.unique(self.island, return_index=True)[1]
        self.free = np.setdiff1d(np.arange(buses), references)
        if ac.shape[0]:
            susceptance = sparse.csc_array(ac.T @ self.angle_to_flow)
            self.factor = splu(susceptance[self.free][:, self.free])

    def _components(self, lines: sparse.csr_array) -> np.ndarray:
        if not len(self.system.line):  # a copper plate
            return np.zeros(len(self.system.node), dtype=int)
        return connected_components(abs(lines).T @ abs(lines), directed=False)[1]

    def check_balance(self, v: StageDay) -> None:
        system, injection_mw = self.system, self._injection_mw(v)
        island = self.island
        if not v.store.has(v.stage, "flow"):  # DC imports are unknown, but cancel over the grid
            if system.loss_share.any():  # unless some are lost on the way
                injection_mw = np.zeros_like(injection_mw)
            island = self._components(system.incidence)
        labels, firsts = np.unique(island, return_index=True)
        mismatch_mw = injection_mw @ (island[:, None] == labels).astype(float)
        names = (
            [f"island of {bus}" for bus in system.node[firsts]] if labels[1:].size else ["system"]
        )
        v.flag("supply differs from load (MW)", abs(mismatch_mw), names=names)
        for name in ("shed", "surplus"):
            v.flag(f"negative {name} (MW)", -v[name], names=system.node)
        v.flag("shed above load (MW)", v["shed"] - np.maximum(v["load"], 0), names=system.node)

    def check_flows(self, v: StageDay) -> None:
        ac = ~self.system.is_dc
        if ac.any():
            injection_mw = self._injection_mw(v).reshape(-1, len(self.island))
            injection_mw = injection_mw - self._shift_leaves_mw
            angles = self.factor.solve(injection_mw[:, self.free].T)
            flow_mw = (self.angle_to_flow[:, self.free] @ angles).T.reshape(*v.valid.shape, -1)
            error_mw = abs(v["flow"][..., ac] - flow_mw - self._shift_mw)
            v.flag("flow differs from the power flow (MW)", error_mw, names=self.system.line[ac])

    def _injection_mw(self, v: StageDay) -> np.ndarray:
        system = self.system
        output_mw = balanced_mw(v.day, v.stage, v.power)
        injection_mw = _times(output_mw, self.at_bus) + v["shed"] - v["surplus"] - v["load"]
        injection_mw -= _added(v, "withdrawal")
        if system.is_dc.any() and v.store.has(v.stage, "flow"):
            injection_mw -= _times(v["flow"][..., system.is_dc], withdrawal(system)[system.is_dc])
        return injection_mw


def check_line_limits(v: StageDay) -> None:
    system = v.system
    over_mw = np.maximum(abs(v["flow"]) - line_limits_mw(v.day, v.stage, look_ahead=True), 0)
    v.flag("flow over the limit, not reported (MW)", over_mw - v["overload"], names=system.line)
    v.flag("overload that the flow lacks (MW)", v["overload"] - over_mw, names=system.line)
    v.flag("DC link over its limit (MW)", over_mw, system.is_dc, system.line)
    under_mw = np.nan_to_num(system.min_flow - v["flow"])
    v.flag("DC link below its least flow (MW)", under_mw, system.is_dc, system.line)


def check_price_parts(v: StageDay) -> None:
    error = abs(v["lmp"] - v["lmp_energy"] - v["lmp_congestion"] - _added(v, "lmp"))
    v.flag("price differs from the sum of its parts ($/MWh)", error, names=v.system.node)


def _added(v: StageDay, total: str) -> np.ndarray | int:
    """The market designs' parts of a quantity."""
    return sum(v[name] for name in parts_of(total) if v.store.has(v.stage, name))


def _times(values: np.ndarray, matrix: sparse.csr_array) -> np.ndarray:
    return (values.reshape(-1, values.shape[2]) @ matrix).reshape(*values.shape[:2], -1)
