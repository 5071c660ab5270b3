"""Stated and scheduled outages, and forced ones drawn from outage rates and repair times."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import UTC
from itertools import groupby
from math import log1p

from festivpy.errors import InputError
from festivpy.forecasts.seeds import generator
from festivpy.scenario.maintenance import scheduled_maintenance
from festivpy.scenario.outage_table import read_outage_table
from festivpy.scenario.schema.outages import ForcedOutagesSpec, OutageSpec
from festivpy.scenario.schema.root import ScenarioSpec
from festivpy.scenario.selection import select_units
from festivpy.scenario.series.tabular import Tabular
from festivpy.system.clock import DAY, MINUTE, to_seconds
from festivpy.system.grid import System
from festivpy.system.units import Outage, Unit
from festivpy.tables import Problems, TableOptions, nearest, normal
from festivpy.tables.problems import some
from festivpy.tables.zones import find_zone, standard_offset_s

_BLOCK_S = 365 * DAY  # of clock time, each with random numbers of its own
_LONGEST_REPAIRS = 20  # no outage lasts more than this many mean repair times


def build_outages(
    spec: ScenarioSpec, tables: Tabular, start_s: int, end_s: int, look_ahead_s: int
) -> tuple[Outage, ...]:
    """Sorted by start, and never overlapping on one unit."""
    problems, outages, system = Problems(), [], tables.dataset.system
    for number, stated in enumerate(spec.outages, 1):
        with problems.catching():
            outages.append(_stated(stated, f"outages[{number}]", system, spec.timezone))
    if spec.planned_outages:
        path, options = spec.planned_outages.file.path, TableOptions(**dict(spec.files))
        with problems.catching():
            dropped = tables.dataset.dropped_units
            outages += read_outage_table(path, system, dropped, options, spec.timezone)
            tables.data.files.append(path)
    if spec.maintenance:
        with problems.catching():
            known = spec.series, tables, tuple(outages)
            outages += scheduled_maintenance(spec.maintenance, *known, start_s, end_s)
    if spec.forced_outages and spec.forced_outages.scale:
        with problems.catching():
            outages += _forced(spec.forced_outages, system, start_s, end_s)
    problems.raise_if_any()
    outages.sort(key=lambda outage: (outage.unit, outage.start_s))
    kept = [
        outage
        for _, own in groupby(outages, lambda outage: outage.unit)
        for outage in _without_overlaps(list(own))
        if outage.end_s > start_s and outage.start_s < end_s + look_ahead_s * outage.planned
    ]
    return tuple(sorted(kept, key=lambda outage: (outage.start_s, outage.unit)))


def _stated(spec: OutageSpec, key: str, system: System, timezone: str | None) -> Outage:
    positions = {normal(name): g for name, g in system.unit_index.items()}
    if normal(spec.unit) not in positions:
        hint = nearest(spec.unit, system.unit_index)
        raise InputError(f"{key}.unit: there is no unit {spec.unit!r}{hint}")
    if spec.at.tzinfo is None:
        at_s = to_seconds(spec.at)
    elif timezone:
        at_s = to_seconds(spec.at.astimezone(UTC).replace(tzinfo=None))
        at_s += standard_offset_s(find_zone(timezone, "timezone"), at_s)
    else:
        raise InputError(f"{key}.at: states an offset from UTC, so set the scenario's timezone")
    return Outage(positions[normal(spec.unit)], at_s, at_s + spec.duration, spec.planned)


def _forced(spec: ForcedOutagesSpec, system: System, start_s: int, end_s: int) -> list[Outage]:
    chosen = select_units(system, spec.units, "forced_outages.units")
    units = {g: system.units[g] for g in chosen if system.units[g].forced_outage_rate > 0}
    if not units:
        raise InputError("forced_outages: no unit has a forced_outage_rate")
    if odd := [u.name for u in units.values() if u.repair_s < MINUTE or u.forced_outage_rate >= 1]:
        raise InputError(
            f"forced_outages: a repair_h and a rate below 1 are needed for {some(odd)}"
        )
    return [
        Outage(g, *span_s)
        for g, unit in units.items()
        for span_s in _failures(unit, spec, start_s, end_s)
    ]


def _failures(
    unit: Unit, spec: ForcedOutagesSpec, start_s: int, end_s: int
) -> Iterator[tuple[int, int]]:
    """Poisson failures with exponential repairs, which need no memory of earlier years.

    Repairs may overlap, so a unit is out for `1 - exp(-rate × repair time)` of the time.
    """
    per_block = -log1p(-unit.forced_outage_rate) * spec.scale * _BLOCK_S / unit.repair_s
    longest_s = _LONGEST_REPAIRS * unit.repair_s
    from_s, to_s = start_s - 2 * longest_s, end_s + 2 * longest_s
    for block in range(from_s // _BLOCK_S, to_s // _BLOCK_S + 1):
        random = generator(spec.seed, "forced outage", unit.name, block)
        count = random.poisson(per_block)
        at_s = block * _BLOCK_S + MINUTE * random.integers(_BLOCK_S // MINUTE, size=count)
        repair_s = random.exponential(unit.repair_s, count).clip(MINUTE, longest_s)
        back_s = at_s + MINUTE * (repair_s / MINUTE).round().astype(int)
        near = (at_s >= from_s) & (at_s < to_s)
        yield from zip(at_s[near].tolist(), back_s[near].tolist(), strict=True)


def _without_overlaps(outages: Sequence[Outage]) -> list[Outage]:
    """One unit's outages. Where a trip overlaps planned work, that time counts as planned."""
    planned = _merged([outage for outage in outages if outage.planned])
    trips = _merged([outage for outage in outages if not outage.planned])
    for work in planned:
        pieces = [replace(trip, end_s=min(trip.end_s, work.start_s)) for trip in trips]
        pieces += [replace(trip, start_s=max(trip.start_s, work.end_s)) for trip in trips]
        trips = [piece for piece in pieces if piece.start_s < piece.end_s]
    return planned + trips


def _merged(outages: Sequence[Outage]) -> list[Outage]:
    """Outages that overlap or touch become one. They must be sorted by start."""
    merged: list[Outage] = []
    for outage in outages:
        if merged and outage.start_s <= merged[-1].end_s:
            merged[-1] = replace(merged[-1], end_s=max(merged[-1].end_s, outage.end_s))
        else:
            merged.append(outage)
    return merged
