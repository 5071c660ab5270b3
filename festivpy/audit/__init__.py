"""A physical audit of a cube, written from the manual and apart from the engine."""

import numpy as np
from threadpoolctl import threadpool_limits

from festivpy.audit import handover, limits, money, network, ramps, reserves, trajectories
from festivpy.audit.deployed import check_deployed
from festivpy.audit.findings import Report
from festivpy.audit.numbers import check_numbers
from festivpy.audit.prices import check_marginal_units
from festivpy.audit.spells import Spells
from festivpy.audit.view import Check, StageDay
from festivpy.cube.store import Store
from festivpy.hooks import Hook, gathered
from festivpy.system.clock import format_time


def audit(store: Store) -> Report:
    report = Report(runs=sum(len(starts_s) for starts_s in store.run_starts_s.values()))
    checks = _possible_checks(store, report)
    yesterday = None
    # NaN marks the end of a cut horizon, and `numbers` reports it anywhere else.
    # The matrix products are small, and threads slow them down.
    with np.errstate(invalid="ignore"), threadpool_limits(1):
        for day in store.days():
            if day.seam:
                report.seams.append(format_time(day.start_s))
            if day.seam or not day.follows:
                yesterday = None
            path = Spells.of_binding(day)
            for stage in store.stages:
                view = StageDay(day, stage, path, report, yesterday)
                for check in checks:
                    view.check = check.name
                    check.apply(view)
            yesterday = path
    if store.attrs["keep"] == "binding":
        report.notes.append("Look-ahead was not kept, so only binding intervals were checked.")
    if (days := store.finished_days) < store.attrs["days"]:
        report.notes.append(f"Only {days} of {store.attrs['days']} days are finished.")
    return report


def _possible_checks(store: Store, report: Report) -> list[Check]:
    power_flow = network.PowerFlow(store.system)
    checks = [
        Check("numbers", check_numbers),
        Check("balance", power_flow.check_balance),
        Check("flows", power_flow.check_flows, ("flow",)),
        Check("line_limits", network.check_line_limits, ("flow", "overload")),
        Check("prices", network.check_price_parts, ("lmp_energy", "lmp_congestion")),
        Check("prices", check_marginal_units),
        Check("limits", limits.check_limits),
        Check("outages", limits.check_outages),
        Check("storage", limits.check_storage, ("energy",)),
        Check("ramps", ramps.check_ramps),
        Check("ramps", ramps.check_ceiling),
        Check("trajectories", trajectories.check_start_trajectories),
        Check("trajectories", trajectories.check_stop_trajectories),
        Check("minimum_times", trajectories.check_minimum_times),
        Check("reserve_capability", reserves.check_capability),
        Check("storage", reserves.check_storage_backing, ("energy",)),
        Check("reserve_cover", reserves.check_cover),
        Check("deployed", check_deployed),
        Check("continuity", handover.check_continuity),
        Check("commitments", handover.check_commitments),
        Check("costs", money.check_costs),
        Check("penalties", money.check_penalties, ("overload",)),
        Check("settlement", money.check_settlement, ("flow",)),
        *gathered(Hook.AUDIT, store),
    ]
    for check in checks:
        if lacking := [name for name in check.needs if not store.has(store.last, name)]:
            report.skipped[check.name] = f"the cube does not keep {' or '.join(lacking)}"
    checks = [check for check in checks if check.name not in report.skipped]
    report.checks = list(dict.fromkeys(check.name for check in checks))
    return checks
