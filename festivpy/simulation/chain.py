"""The days of one partition, each simulated from the end state of the one before."""

from collections.abc import Callable
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from festivpy.cube.parts import part_bytes
from festivpy.simulation.output import Output
from festivpy.simulation.partitions import Partition
from festivpy.simulation.scheduler import Scheduler, part_length_s


class DayOrder(NamedTuple):
    start_s: int
    state: str | None
    kept: bool
    seam: bool


class DayResult(NamedTuple):
    part: bytes | None
    state: str


def work(scheduler: Scheduler, order: DayOrder, tick: Callable[[], object]) -> DayResult:
    # The products are tiny, and threads would make their rounding depend on the machine.
    with threadpool_limits(1):
        day = scheduler.simulate_day(order.start_s, order.state, tick)
    day.seam = order.seam
    return DayResult(part_bytes(scheduler.case, day) if order.kept else None, day.end_state)


class Chain:
    def __init__(self, output: Output, partition: Partition) -> None:
        self.output, self._partition = output, partition
        self._next_s, self._state = output.resume_point(partition)

    @property
    def remaining_s(self) -> int:
        return self._partition.end_s - self._next_s

    def order(self) -> DayOrder:
        start_s = self._partition.start_s
        seam = self._next_s == start_s != self.output.case.start_s
        return DayOrder(self._next_s, self._state, self._next_s >= start_s, seam)

    def accept(self, result: DayResult) -> None:
        if result.part is not None:
            self.output.save(self._next_s, result.part)
        self._next_s += part_length_s(self.output.case)
        self._state = result.state
