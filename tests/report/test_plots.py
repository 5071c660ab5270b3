"""`festivpy.plots`, against the hand solution of `cubes.plain`."""

import numpy as np
import pytest
from pytest import approx
from report import cubes

from festivpy import InputError, open_results, plots
from festivpy.report import style
from festivpy.report.money_charts import cut_spikes
from festivpy.report.series import Series


@pytest.fixture(scope="module")
def results():
    with open_results(cubes.plain()) as results:
        yield results


def morning_and_evening(figure):
    return {trace.name: (round(trace.y[0]), round(trace.y[-1])) for trace in figure.data}


def test_generation(results):
    actual = {"coal": (80, 100), "gas": (0, 50), "Load": (80, 150)}
    assert morning_and_evening(plots.generation(results)) == actual
    assert morning_and_evening(plots.generation(results, stage="da"))["gas"] == (0, 40)


def test_prices(results):
    assert morning_and_evening(plots.prices(results))["rt"] == (10, 30)
    assert morning_and_evening(plots.prices(results, bus="west"))["rt"] == (10, 10)
    curve = plots.price_duration(results).data[-1]
    assert curve.y[curve.x < 50] == approx(30) and curve.y[curve.x >= 50] == approx(10)


def test_reserve_unit_and_forecast(results):
    assert morning_and_evening(plots.reserve(results, "spin"))["Award"] == (20, 20)
    paths = {"da plan": (0, 40), "rt output": (0, 50)}
    assert morning_and_evening(plots.unit(results, "gas")) == paths
    assert morning_and_evening(plots.forecast_errors(results)) == {"da": (0, -10)}


def test_online_units_of_several_runs(results):
    with open_results(cubes.false_alarm()) as alarm:
        figure = plots.online_units({"plain": results, "alarm": alarm})
        (_, added) = plots.commitment(alarm).data
    at_3_and_noon = [(t.y[3], t.y[12]) for t in figure.data if t.name == "alarm"]
    assert at_3_and_noon == [(1, 2), (100, 150), (1, 0)]  # units, capacity, idle
    assert [t.y[0] for t in figure.data if t.name == "plain"] == [2, 300, 0]
    assert (added.y, added.base, added.x) == (("peaker",), ("2024-01-01 12:00",), (3_600_000,))


def test_a_cut_axis_gives_the_range_with_no_negative_zero():
    lmp = Series(0, 300, np.array([-1e-9, *[20] * 98, 9000]))
    note = cut_spikes(style.figure("", ""), [lmp]).layout.title.subtitle.text
    assert "from 0 to 9,000" in note


def test_congestion(results):
    bars = {bar.name: (*bar.y, *bar.x) for bar in plots.congestion(results).data}
    assert bars == {"da": ("tie", 12), "rt": ("tie", 12)}


def test_chosen_days_come_in_full_detail():
    with open_results(cubes.long()) as results:
        load = plots.generation(results, start="2024-01-06", days=1).data[-1]
    assert (load.x0, load.dx, load.y[144]) == ("2024-01-06 00:00", 300_000, 190)


def test_a_wrong_name_gets_the_nearest(results):
    with pytest.raises(InputError, match="no unit 'gaz'; the nearest is 'gas'"):
        plots.unit(results, "gaz")
    with pytest.raises(TypeError, match="open_results"):
        plots.prices("run.h5")
    with open_results(cubes.one_stage()) as bare:
        with pytest.raises(InputError, match="it has none"):
            plots.reserve(bare, "spin")
        with pytest.raises(InputError, match="one stage"):
            plots.forecast_errors(bare)
