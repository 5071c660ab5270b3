"""N-1 security and interfaces."""

import numpy as np
import pytest
from designs.security.grids import bus, clear, first, line, product, unit
from pytest import approx

from festivpy.designs.security.data import Monitored
from festivpy.designs.security.line_outages import LineOutages, detour_share
from festivpy.designs.security.monitoring import Monitor
from festivpy.errors import InputWarning
from festivpy.system.grid import Bus, Line, System
from festivpy.system.network import Network

UNITS = [unit("cheap", "a", 300, 10), unit("dear", "b", 300, 40)]
BUSES = [bus("a"), bus("b", 200)]
TWINS = [line("ab1", 100, emergency_mw=120), line("ab2", 100, emergency_mw=130)]


@pytest.mark.parametrize(
    ("security", "import_mw"),
    [
        ({"contingencies": "all"}, 120),
        ({"contingencies": "ab1"}, 130),
        ({"contingencies": "all", "monitored": "ab2"}, 130),
        ({"interfaces": {"west": {"lines": ["ab1", "ab2"], "limit_mw": 150}}}, 150),
        ({"interfaces": {"east": {"lines": {"ab1": -2}, "limit_mw": 140}}}, 140),
    ],
)
def test_twin_lines(tmp_path, security, import_mw):
    results = clear(tmp_path, UNITS, BUSES, TWINS, security=security)
    assert first(results, "power") == approx([import_mw, 200 - import_mw])
    assert first(results, "lmp") == approx([10, 40])
    assert first(results, "lmp_congestion_lines") == approx([-30, 0])
    assert results.summary()["settlement"]["congestion_rent"] == approx(import_mw * 30 * 24)


def test_an_overload_cheaper_than_redispatch_is_reported(tmp_path):
    security = {"contingencies": "ab1", "contingency_overload_price": 20}
    lines = [line("ab1", 150), line("ab2", 150)]
    results = clear(tmp_path, UNITS, BUSES, lines, security=security)
    assert first(results, "contingency_overload") == approx([0, 50])
    assert first(results, "contingency_shadow_price") == approx([0, 20])
    assert results.summary()["cost"]["other_penalties"] == approx(50 * 20 * 24)


def test_a_lost_dc_link_puts_its_flow_on_the_ac_line(tmp_path):
    lines = [line("ab", 100, emergency_mw=120), line("ab_dc", 80, kind="dc")]
    results = clear(tmp_path, UNITS, BUSES, lines, security={"contingencies": "ab_dc"})
    assert first(results, "power", unit="cheap") == approx(120)


def test_a_radial_contingency_and_an_islanded_bus_are_named(tmp_path):
    with pytest.warns(InputWarning) as caught:
        results = clear(
            tmp_path,
            [*UNITS, unit("lonely", "z", 50, 70)],
            [*BUSES, bus("c", 10), bus("z", 20), bus("y", 5)],
            [*TWINS, line("bc", 50)],
            reserves={"str": product(50, ["dear", "lonely"])},
            security={
                "contingencies": ["ab1", "bc"],
                "contingency_reserve": "str",
                "short_term_reserve": "str",
                "analysis": "str",
            },
        )
    said = " ".join(str(warning.message) for warning in caught)
    assert "line 'bc' is left out: its loss would island bus c" in said
    assert "'z'" in said and "'y'" in said
    assert results.summary()["security"]["radial_lines"] == ["bc"]
    assert first(results, "lmp", bus="z") >= 70
    for name, values in results.binding("da").data_vars.items():
        assert values.dtype.kind != "f" or np.isfinite(values).all(), name


@pytest.mark.parametrize("seed", range(10))
def test_screening_finds_what_a_power_flow_per_outage_finds(seed):
    rng, n = np.random.default_rng(seed), 25
    ends = [(rng.integers(max(b - 3, 0), b), b) for b in range(1, n)]
    ends += [(b, b + rng.integers(1, 4)) for b in rng.integers(n - 3, size=18)]
    lines = [
        Line(str(k), str(i), str(j), rng.uniform(0.02, 0.3), rng.choice([60, 150, 400, np.inf]))
        for k, (i, j) in enumerate(ends)
    ]
    buses = tuple(Bus(str(b), load_mw=1) for b in range(n))
    network = Network(System(buses, (), tuple(lines)))
    rated = [k for k, each in enumerate(lines) if each.limit_mw < np.inf]
    monitored = [Monitored("", {k: 1}, lines[k].limit_mw, lines[k].limit_mw) for k in rated]
    monitor = Monitor(network, [*monitored, Monitored("", {3: 1, 30: -0.5}, 40, 40)])
    injection_mw = rng.normal(0, [20, 50, 100], (n, 3))

    whole, expected = [], []
    for k in range(len(lines)):
        without = Network(System(buses, (), (*lines[:k], *lines[k + 1 :])))
        if without.n_islands == 1:
            whole.append(k)
            flow_mw = monitor.weights @ np.insert(without.flows(injection_mw), k, 0, axis=0)
            expected.append((abs(flow_mw) - monitor.emergency_mw[:, None]).clip(0))
    assert np.flatnonzero(detour_share(network, np.arange(len(lines)))).tolist() == whole
    found = LineOutages(monitor, whole).overloads(network.flows(injection_mw))
    overload_mw = np.zeros(np.shape(expected))
    np.add.at(overload_mw, (found.contingency, found.element, found.step), found.mw)
    assert overload_mw.any()
    np.testing.assert_allclose(overload_mw, expected, atol=1e-6)
