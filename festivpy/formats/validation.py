"""The checks that every system passes, whatever its format."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from festivpy.errors import InputError
from festivpy.formats.draft import WHOLE_SYSTEM, Draft, Located, Part
from festivpy.formats.unit_checks import unit_faults, warn_of_typos
from festivpy.system.grid import Line, System
from festivpy.tables import Problems, limits, nearest, normal
from festivpy.tables.problems import some, warn

_HINTS = 20  # a search for the nearest name is slow on a large grid


class FaultySystem(InputError):
    """Keeps the system's names, so that series can still be checked against them."""

    names: tuple[str, ...] = ()


def check_size(draft: Draft) -> None:
    limits.check_limit(draft.path, len(draft.buses), limits.MAX_BUSES, "buses")
    limits.check_limit(draft.path, len(draft.lines), limits.MAX_LINES, "lines")
    limits.check_limit(draft.path, len(draft.units), limits.MAX_UNITS, "units")


def resolve_names(draft: Draft) -> None:
    """Gives each bus and area one spelling, and notes references to buses that do not exist."""
    areas: dict[str, str] = {}
    for k, bus in enumerate(draft.buses):
        area = areas.setdefault(normal(bus.part.area), bus.part.area)
        if area != bus.part.area:
            draft.buses[k] = Located(replace(bus.part, area=area), bus.where)
    buses = {normal(bus.part.name): bus.part.name for bus in draft.buses}

    def resolved(located: Located[Part], *columns: str) -> Located[Part]:
        for column in columns:
            name = getattr(located.part, column)
            known = buses.get(normal(name))
            if known is None and name:
                hint = nearest(name, buses.values()) if len(draft.problems) < _HINTS else ""
                draft.problems.add(f"{located}: {column} {name!r} is not a bus{hint}")
            elif known and known != name:
                change: dict = {column: known}
                located = Located(replace(located.part, **change), located.where)
        return located

    draft.units = [resolved(unit, "bus") for unit in draft.units]
    draft.lines = [resolved(line, "from_bus", "to_bus") for line in draft.lines]


def validated(draft: Draft) -> System:
    problems = draft.problems
    for what, parts in (("buses", draft.buses), ("units", draft.units)):
        if not parts:
            problems.add(f"{draft.path}: the system has no {what}")
    _check_unique(draft.buses, problems)
    _check_unique(draft.units, problems)
    _check_unique(draft.lines, problems)
    for unit in draft.units:
        for cause in unit_faults(unit.part):
            problems.add(f"{unit}: {cause}")
    for line in draft.lines:
        for cause in _line_faults(line.part):
            problems.add(f"{line}: {cause}")
    if problems:
        error = FaultySystem(*problems)
        error.names = _names(draft)
        raise error
    system = System(
        tuple(bus.part for bus in draft.buses),
        tuple(unit.part for unit in draft.units),
        tuple(line.part for line in draft.lines),
    )
    warn_of_typos(draft.units)
    if negative := [str(line) for line in draft.lines if line.part.reactance < 0]:
        warn(f"{some(negative, 1)}: a negative reactance is right only for a series capacitor")
    if apart := _islanded(system):
        warn(
            f"{draft.path}: no AC line joins bus {some(apart, 10)} to the main grid; "
            "each island balances on its own"
        )
    return system


def _names(draft: Draft) -> tuple[str, ...]:
    buses = [name for bus in draft.buses for name in (bus.part.area, bus.part.name)]
    return (WHOLE_SYSTEM, *buses, *(unit.part.name for unit in draft.units), *draft.reserves)


def _check_unique(parts: Sequence[Located[Part]], problems: Problems) -> None:
    first: dict[str, Located[Part]] = {}
    for located in parts:
        other = first.setdefault(normal(located.part.name), located)
        if other is not located and located.part.name:
            problems.add(f"{located}: a duplicate of the name in {other.where}")


def _line_faults(line: Line) -> Iterator[str]:
    if line.from_bus and line.from_bus == line.to_bus:
        yield f"both ends are at bus {line.from_bus!r}"
    if line.reactance == 0 and not line.dc:
        yield "reactance is 0; give a small one, or make its two buses one"
    if line.limit_mw < 0:
        yield f"limit_mw is negative ({line.limit_mw:g})"
    if line.emergency_mw is not None and line.emergency_mw < line.limit_mw:
        yield f"emergency_mw ({line.emergency_mw:g}) is below limit_mw ({line.limit_mw:g})"


def _islanded(system: System) -> list[str]:
    """The buses outside the largest AC island."""
    if not system.lines:
        return []
    island = {bus.name: [bus.name] for bus in system.buses}
    for line in system.lines:
        small, large = sorted((island[line.from_bus], island[line.to_bus]), key=len)
        if small is not large and not line.dc:
            large += small
            island.update(dict.fromkeys(small, large))
    main = max(island.values(), key=len)
    return [repr(name) for name, members in island.items() if members is not main]
