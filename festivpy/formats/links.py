"""Another tool's DC link as lines, each with one loss share and one price."""

from collections.abc import Sequence
from dataclasses import replace

from festivpy.formats.costs import fit_segments
from festivpy.formats.draft import Draft, Located
from festivpy.system.grid import Line
from festivpy.system.units import Segment

REVERSE_LOSS = (
    "a flow against a lossy link's direction loses the same share here, "
    "where {tool} would let it gain energy"
)


def link_lines(link: Line, low_mw: float, high_mw: float, cost: Sequence[Segment]) -> list[Line]:
    """`cost` prices the signed flow. Each further step of it is a parallel line."""
    steps = fit_segments(cost, low_mw, high_mw) or [Segment(high_mw, cost[0].price)]
    ranges = []
    from_mw = low_mw
    for to_mw, price in steps:
        if from_mw < 0 < to_mw and (link.loss_share or len(steps) > 1):
            ranges.append((from_mw, 0.0, price))
            from_mw = 0.0
        ranges.append((from_mw, to_mw, price))
        from_mw = to_mw
    if len(ranges) == 1 and (low_mw >= 0 or (high_mw >= -low_mw and not link.loss_share)):
        least_mw = None if low_mw == -high_mw else low_mw
        return [replace(link, limit_mw=high_mw, min_flow_mw=least_mw, flow_cost=steps[0].price)]
    back = replace(link, name=f"{link.name}_reverse", from_bus=link.to_bus, to_bus=link.from_bus)
    forward = [step for step in ranges if step[0] >= 0]
    reverse = [(-min(b, 0.0), -a, -price) for a, b, price in reversed(ranges) if a < 0]
    forward += [(0.0, b, price) for a, b, price in ranges if a < 0 < b]
    return [*_one_way(link, forward), *_one_way(back, reverse)]


def _one_way(link: Line, ranges: Sequence[tuple[float, float, float]]) -> list[Line]:
    return [
        replace(
            link,
            name=f"{link.name}_step_{k + 1}" if k else link.name,
            limit_mw=to_mw - from_mw if k else to_mw,
            min_flow_mw=0.0 if k else abs(from_mw),
            flow_cost=price + 0.0,
        )
        for k, (from_mw, to_mw, price) in enumerate(ranges)
    ]


def keep_buses_apart(draft: Draft) -> None:
    """Adds a 0 MW link if there are no lines, since the buses would else be one copper plate."""
    if len(draft.buses) > 1 and not draft.lines:
        one, other = draft.buses[:2]
        link = Line("no_line", one.part.name, other.part.name, limit_mw=0.0, dc=True)
        draft.lines.append(Located(link, one.where))
