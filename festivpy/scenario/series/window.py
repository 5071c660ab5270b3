"""How much of the data a case carries: its days, their look-ahead and the history that it uses."""

from collections.abc import Sequence
from contextlib import suppress

from festivpy.errors import InputError
from festivpy.forecasts.resample import MARGIN, Grid
from festivpy.formats.dataset import Dataset
from festivpy.scenario.schema.requirement import RequirementSpec
from festivpy.scenario.schema.series import SourceSpec
from festivpy.scenario.series.data import SeriesData
from festivpy.scenario.series.sheets import Window
from festivpy.system.clock import DAY, round_up
from festivpy.system.timeline import Timeline

_MARGIN_S = MARGIN * DAY  # so that the window's edge does not affect interpolated values


def data_window(
    days: Grid,
    timeline: Timeline,
    sizings: Sequence[RequirementSpec],
    actual: SourceSpec,
    dataset: Dataset,
    data: SeriesData,
) -> Window:
    lead_s = max(stage.lead_s for stage in timeline.stages)
    look_ahead_s = max(stage.horizon_s - stage.every_s for stage in timeline.stages)
    # Past forecasts were themselves issued a lead earlier.
    history_s = max((s.window_days * DAY + lead_s for s in sizings if s.is_sized), default=0)
    from_s = days.start_s - lead_s - history_s
    if years := max((s.years for s in sizings if s.how == "baseline"), default=0):
        earlier = (days.start_s - (366 * years + 31) * DAY - lead_s, days.end_s - 334 * DAY)
        # A series taken from one fixed year has no earlier years: they would repeat its future.
        real = [s for s in actual.leaves() if s.year is None and s.origin in ("file", "dataset")]
        if real and all(_reaches(leaf, earlier, dataset, data) for leaf in real):
            from_s = min(from_s, earlier[0])
    return from_s // DAY * DAY - _MARGIN_S, round_up(days.end_s + look_ahead_s, DAY) + _MARGIN_S


def without_margins(window: Window) -> Window:
    return window[0] + _MARGIN_S, window[1] - _MARGIN_S


def _reaches(spec: SourceSpec, window: Window, dataset: Dataset, data: SeriesData) -> bool:
    """Whether earlier years are worth reading. Any fault is reported when the series is built."""
    with suppress(InputError):
        if spec.file:
            return bool(data.file(spec, needed=(0, 0)).time_s[0] < window[1])
        return bool(data.own(dataset, spec.dataset or "actual", window, ""))
    return False
