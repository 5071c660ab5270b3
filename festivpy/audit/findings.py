"""What the audit found."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from festivpy.errors import printable

KEPT_PER_RULE = 100  # a badly broken year must not fill the memory
_SHOWN_PER_RULE = 3


class Violation(NamedTuple):
    check: str
    stage: str
    time: str  # start of the interval
    name: str  # of the unit, bus, line or product
    amount: float  # by how much, in the units that the rule names
    rule: str
    run: str  # start of the run

    def __str__(self) -> str:
        run = "" if self.run == self.time else f" (run of {self.run})"
        return printable(f"{self.stage} {self.time}{run} {self.name}: {self.amount:.6g}")


@dataclass
class Report:
    violations: list[Violation] = field(default_factory=list)  # the first of each rule
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)  # all, by check and rule
    checks: list[str] = field(default_factory=list)  # those that ran
    skipped: dict[str, str] = field(default_factory=dict)  # why, by check
    seams: list[str] = field(default_factory=list)  # where partitions join; continuity is unchecked
    notes: list[str] = field(default_factory=list)
    runs: int = 0

    @property
    def ok(self) -> bool:
        return not self.counts

    def __bool__(self) -> bool:
        return self.ok

    def __repr__(self) -> str:
        return str(self)

    def __str__(self) -> str:
        scope = f"{len(self.checks)} checks on {self.runs:,} runs"
        total = self.counts.total()
        lines = [f"Audit passed: {scope}."]
        if total:
            lines = [f"Audit FAILED: {total:,} violation{'s' * (total > 1)} in {scope}."]
        for (check, rule), count in self.counts.items():
            lines.append(f"{check}: {rule}, {count:,} time{'s' * (count > 1)}")
            found = [v for v in self.violations if (v.check, v.rule) == (check, rule)]
            lines += [f"    {violation}" for violation in found[:_SHOWN_PER_RULE]]
        lines += [f"Skipped {check}: {why}." for check, why in self.skipped.items()]
        lines += [f"Seam at {time}: partitions join here." for time in self.seams]
        return "\n".join(lines + self.notes)
