"""Choosing units by the conditions that unit rules use."""

from festivpy.errors import InputError
from festivpy.formats.unit_rules import UnitRule, matches, rule_faults, why_no_match
from festivpy.scenario.schema.base import Selector
from festivpy.system.grid import System


def select_units(system: System, where: Selector, key: str) -> list[int]:
    """Unit positions. It is an error if no unit matches."""
    if faults := rule_faults(UnitRule(where)):
        raise InputError(*(f"{key}: {fault}" for fault in faults))
    chosen = [g for g, unit in enumerate(system.units) if matches(unit, where)]
    if not chosen:
        raise InputError(f"{key}: {why_no_match(list(system.units), where)}")
    return chosen
