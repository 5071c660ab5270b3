"""The progress bar, which also names a run that is taking long."""

import sys
from math import isfinite
from time import monotonic

from tqdm import tqdm

from festivpy.system.clock import DAY

_LONG_RUN_S = 3.0


class Progress:
    """Counts simulated seconds."""

    def __init__(self, total_s: int, shown: bool) -> None:
        self._every_s = 0.2 if sys.stderr.isatty() else 5.0
        self.bar = tqdm(
            total=total_s,
            unit_scale=1 / DAY,
            bar_format="{percentage:3.0f}%|{bar}| {n:.1f}/{total:g} days "
            "[{elapsed}<{remaining}{postfix}]",
            disable=not (shown and total_s),
            mininterval=self._every_s,
            smoothing=0,
        )
        self._quiet_until = monotonic() + _LONG_RUN_S

    def advance(self, simulated_s: int) -> None:
        self.bar.set_postfix_str("", refresh=False)
        self.bar.update(simulated_s)
        self._quiet_until = monotonic() + _LONG_RUN_S

    def searching(self, stage: str, gap: float) -> None:
        if (now := monotonic()) >= self._quiet_until:
            self._quiet_until = now + self._every_s
            found = f"gap {gap:.2%}" if isfinite(gap) else "no bound yet"
            self.bar.set_postfix_str(f"{stage}: {found}")
