"""The results of repeated variants: how their files are named, and what their draws vary."""

import json
import re
from collections.abc import Iterable, Mapping
from typing import Any

_REPEAT = re.compile(r"(.+)-repeat(\d+)")


def repeat_name(variant: str, number: int) -> str:
    return f"{variant}-repeat{number}"


def by_variant(names: Iterable[str]) -> dict[str, list[str]]:
    """Group names such as "base-repeat2" by variant, in the order of their draws.

    Each name is a group of its own unless two or more variants have the same draws.
    """
    alone = {name: [name] for name in names}
    numbered: dict[str, dict[int, str]] = {}
    for name in alone:
        if not (match := _REPEAT.fullmatch(name)):
            return alone
        numbered.setdefault(match[1], {})[int(match[2])] = name
    if len(numbered) < 2 or len({frozenset(draws) for draws in numbered.values()}) > 1:
        return alone
    return {variant: [draws[k] for k in sorted(draws)] for variant, draws in numbered.items()}


def drawn(scenarios: Iterable[Mapping[str, Any]]) -> list[str]:
    """What changes from one draw to the next, given the resolved scenarios."""
    scenarios = list(scenarios)
    outages = any(s.get("forced_outages", {}).get("scale") for s in scenarios)
    errors = '"method": "synthetic"' in json.dumps([s.get("series") for s in scenarios])
    others = {
        f"the synthetic data of [{key}]": None
        for scenario in scenarios
        for key, table in scenario.items()
        if key not in ("forced_outages", "series", "solver") and '"seed":' in json.dumps(table)
    }
    usual = ["forced outages"] * outages + ["synthetic forecast errors"] * errors
    return [*usual, *others, "tie-breaking"]
