"""Fuel and emission prices, as the price of each unit's heat over time."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from festivpy.errors import InputError
from festivpy.formats.heat import with_heat_price
from festivpy.formats.unit_checks import HIGHEST_HEAT_RATE, cost_faults
from festivpy.scenario.dated import DatedFiles
from festivpy.scenario.schema.base import Reference
from festivpy.scenario.schema.fuels import EmissionSpec, FuelSpec
from festivpy.system.grid import System
from festivpy.system.schedules import Dated, HeatPrices
from festivpy.system.units import Unit
from festivpy.tables import Problems, nearest, normal
from festivpy.tables.names import header_key
from festivpy.tables.problems import some, warn

_Terms = tuple[tuple[float, Dated], ...]  # a price, as a sum of factors on dated values
_ONE = Dated.constant(1.0)
_Spec = TypeVar("_Spec", FuelSpec, EmissionSpec)


def with_fuel_prices(
    system: System,
    fuels: Mapping[str, FuelSpec],
    emissions: Mapping[str, EmissionSpec],
    files: DatedFiles,
) -> System:
    """Each unit's costs include its mean price over the simulated days.

    Each run then adds the difference between its own price and that mean.
    """
    problems, units = Problems(), list(system.units)
    prices = {g: _own_price(unit) for g, unit in enumerate(units) if unit.heat}
    for name, spec in _merged(fuels):
        with problems.catching():
            burners = {g: units[g] for g in _burners(units, name)}
            for g, unit in _with_rates(burners, spec, f"fuels.{name}").items():
                units[g] = unit
            prices |= _fuel_prices(burners, spec, f"fuels.{name}", files)
    problems.raise_if_any()
    _warn_of_unpriced([units[g] for g, terms in prices.items() if not terms])
    for name, emission in _merged(emissions):
        with problems.catching():
            price = files.value(emission.price, "price")
            for g, rate in _emitters(units, name).items():
                prices[g] += ((rate, price),)
    problems.raise_if_any()

    heat_prices = _on_one_clock([prices.get(g, ()) for g in range(len(units))])
    span = files.start_s, files.end_s - files.start_s, 1
    means, rows = heat_prices.means(*span)[:, 0].tolist(), heat_prices.rows.values
    for g in prices:
        for cause in _priced_faults(units[g], rows[heat_prices.unit_row[g]]):
            problems.add(f"fuels: unit {units[g].name!r} {cause}")
        units[g] = with_heat_price(units[g], means[g])
    problems.raise_if_any()
    stated = fuels or emissions or any(units[g].fuel_price_per_mmbtu is not None for g in prices)
    schedules = replace(system.schedules, heat_prices=heat_prices if stated else None)
    return replace(system, units=tuple(units), schedules=schedules)


def _merged(tables: Mapping[str, _Spec]) -> list[tuple[str, _Spec]]:
    """Tables whose names differ only in letter case are one, and the later one's keys win."""
    merged: dict[str, tuple[str, _Spec]] = {}
    for name, spec in tables.items():
        if earlier := merged.get(normal(name)):
            spec = earlier[1].model_copy(update=spec.stated())
        merged[normal(name)] = name, spec
    return list(merged.values())


def _own_price(unit: Unit) -> _Terms:
    assert unit.heat
    if unit.fuel_price_per_mmbtu is not None:
        return ((unit.fuel_price_per_mmbtu, _ONE),)
    return ((unit.heat.price, _ONE),) if unit.heat.price else ()


def _burners(units: Sequence[Unit], fuel: str) -> list[int]:
    chosen = [g for g, unit in enumerate(units) if normal(unit.fuel) == normal(fuel)]
    if not chosen:
        known = sorted({unit.fuel for unit in units if unit.fuel and unit.kind == "thermal"})
        hint = nearest(fuel, known) or f" (there are {some(list(map(repr, known)), 12) or 'none'})"
        raise InputError(f"fuels.{fuel}: no unit has this fuel{hint}")
    bare = [units[g].name for g in chosen if not units[g].heat]
    if len(bare) == len(chosen):
        raise InputError(f"fuels.{fuel}: none of its units has a heat_rate: {some(bare)}")
    if bare:
        warn(f"fuels.{fuel}: does not reach {some(bare)}, for lack of a heat_rate")
    return [g for g in chosen if units[g].heat]


def _with_rates(units: Mapping[int, Unit], spec: FuelSpec, key: str) -> dict[int, Unit]:
    for pollutant in spec.emission_rates:
        if all(pollutant in unit.emission_rates for unit in units.values()):
            warn(
                f"{key}.{pollutant}_t_per_mmbtu: has no effect, as each unit has its own rate; "
                "change those with a unit rule"
            )
    return {
        g: replace(unit, emission_rates={**spec.emission_rates, **unit.emission_rates})
        for g, unit in units.items()
    }


def _fuel_prices(
    units: Mapping[int, Unit], spec: FuelSpec, key: str, files: DatedFiles
) -> dict[int, _Terms]:
    """A unit's column in the file comes first, then its own price, the fuel's, and the data's."""
    common, by_unit = None, dict[int, Dated]()
    if isinstance(spec.price, Reference):
        common, by_unit = _price_file(units, spec.price, files)
    elif spec.price is not None:
        common = Dated.constant(spec.price)
    prices = {}
    for g, unit in units.items():
        dated = by_unit.get(g, common if unit.fuel_price_per_mmbtu is None else None)
        terms = ((1.0, dated),) if dated else _own_price(unit)
        prices[g] = tuple((factor * spec.price_scale, dated) for factor, dated in terms)
    unpriced = [units[g].name for g, terms in prices.items() if not terms]
    if unpriced and (spec.price is not None or spec.price_scale != 1):
        raise InputError(f"{key}.price: is needed, as the data gives none for {some(unpriced)}")
    return prices


def _price_file(
    units: Mapping[int, Unit], file: Reference, files: DatedFiles
) -> tuple[Dated | None, dict[int, Dated]]:
    """The fuel's price, and those of the units that have a column of their own."""
    table, positions = files.table(file), {normal(unit.name): g for g, unit in units.items()}
    own = {h: positions[normal(h)] for h in table.columns if normal(h) in positions}
    others = [header for header in table.columns if header not in own]
    named = [header for header in others if header_key(header).startswith("price")]
    fuel = next(iter(units.values())).fuel
    named = named or [header for header in others if normal(header) == normal(fuel)]
    common = named if named or own else others
    if len(common) > 1 or not (common or own):
        raise InputError(
            f"{table.path}: needs one column 'price', and has {some(others) or 'none'}"
        )
    if unused := [repr(header) for header in others if header not in common]:
        warn(f"{table.path}: column {some(unused)} is not used: it is no unit that burns {fuel}")
    by_unit = {g: files.column(table, header) for header, g in own.items()}
    return files.column(table, common[0]) if common else None, by_unit


def _emitters(units: Sequence[Unit], name: str) -> dict[int, float]:
    """t/MMBtu by unit."""
    burning = {g: unit.emission_rates for g, unit in enumerate(units) if unit.heat}
    rates = {g: own[normal(name)] for g, own in burning.items() if normal(name) in own}
    if not rates:
        hint = nearest(name, {pollutant for own in burning.values() for pollutant in own})
        raise InputError(
            f"emissions.{name}: no unit has both a heat_rate and {normal(name)}_t_per_mmbtu{hint}"
        )
    exempt = [u.name for g, u in enumerate(units) if u.kind == "thermal" and g not in rates]
    if exempt:
        warn(
            f"emissions.{name}: is not charged to {some(exempt)}, for lack of a heat_rate or of "
            f"{normal(name)}_t_per_mmbtu"
        )
    return rates


def _warn_of_unpriced(units: Sequence[Unit]) -> None:
    if free := [unit.name for unit in units if not unit.curve[-1].price]:
        warn(f"fuels: there is no price for the fuel of {some(free)}, so that energy is free")


def _on_one_clock(prices: Sequence[_Terms]) -> HeatPrices:
    row_of = {terms: row for row, terms in enumerate(dict.fromkeys(prices))}
    times = {dated: dated.times_s for terms in row_of for _, dated in terms}
    times_s = np.unique(np.concatenate([_ONE.times_s, *times.values()]))
    values = np.zeros((len(row_of), len(times_s)))
    for terms, row in row_of.items():
        for factor, dated in terms:
            values[row] += factor * dated.held(times_s)
    return HeatPrices(Dated(times_s, values), np.array([row_of[terms] for terms in prices]))


def _priced_faults(unit: Unit, prices: np.ndarray) -> Iterator[str]:
    """Costs are linear in the price, so what holds at its extremes holds between them."""
    assert unit.heat
    if (rate := max(unit.segment_heat_rates)) > HIGHEST_HEAT_RATE and prices.any():
        yield f"has a heat rate of {rate:g}; give it in MMBtu/MWh, which is Btu/kWh ÷ 1,000"
    for price in sorted({float(prices.min()), float(prices.max())} - {unit.heat.price}):
        for cause in cost_faults(with_heat_price(unit, price)):
            yield f"at {price:g} $/MMBtu: {cause}"
