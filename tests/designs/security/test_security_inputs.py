"""Slips in `[security]` get a message that names the key."""

import pytest
from designs.security.grids import bus, clear, line, product, unit

from festivpy.errors import InputError

RESERVES = {
    "spin": product(10, ["gas"]),
    "str": product(10, ["gas"], shares_capacity_with="spin"),
    "down": product(10, ["gas"], direction="down"),
    "local": product(10, ["gas"], zone="west"),
    "capped": product(10, ["gas"], price_cap=500),
    "never": product(10, ["gas"], stages=[]),
}


def interface(name="north", **keys):
    return {"interfaces": {name: {"lines": ["ab1"], "limit_mw": 50} | keys}}


@pytest.mark.parametrize(
    ("security", "message"),
    [
        ({"stages": "rt"}, "security.stages: .* no stage 'rt'"),
        ({"contingencies": "ab3"}, "security.contingencies: there is no line 'ab3' .did you mean"),
        ({"monitored": "ab_dc"}, "security.monitored: line 'ab_dc' is a DC link"),
        (interface("ab1"), "security.interfaces.ab1: a line has this name"),
        (interface(lines=["ba"]), "security.interfaces.north.lines: there is no line 'ba'"),
        (interface(emergency_mw=40), "north.emergency_mw: is below limit_mw"),
        ({"zones": "west"}, "security.zones: .* in none: b"),
        ({"zones": ["west", "system"]}, "security.zones: .* in several: a"),
        ({"zones": "south"}, "security.zones: there is no area or zone 'south'"),
        ({"short_term_reserve": "spun"}, "no enabled product 'spun' .did you mean 'spin'"),
        ({"short_term_form": "zonal"}, "needs short_term_reserve"),
        ({"short_term_reserve": "down"}, "down is a down product"),
        ({"regulation": "local"}, "local needs a system-wide requirement"),
        ({"contingency_reserve": "capped"}, "capped has a price_cap"),
        ({"contingency_reserve": ["spin", "spin"]}, "lists spin twice"),
        ({"analysis": ["spin", "str"]}, "spin and str share capacity"),
        ({"analysis": "never"}, "stage da, which does not buy never"),
        ({"event_overload_price": 0}, "security.event_overload_price"),
    ],
)
def test_message(tmp_path, security, message):
    with pytest.raises(InputError, match=message):
        clear(
            tmp_path,
            [unit("gas", "a", 200, 30)],
            [bus("a", 0, "west"), bus("b", 50, "east")],
            [line("ab1", 100), line("ab2", 100), line("ab_dc", 10, kind="dc")],
            reserves=RESERVES,
            security=security,
        )
