"""Chains on dask workers. A task is one day; its part comes back as bytes, so no disk is shared."""

import threading
import warnings
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError

import cloudpickle
from distributed import Client, Future, KilledWorker

from festivpy.errors import FestivError
from festivpy.simulation import workers
from festivpy.simulation.chain import Chain, DayOrder, DayResult, work
from festivpy.simulation.installations import check_scheduler, check_workers
from festivpy.simulation.output import KEPT, Output
from festivpy.simulation.scheduler import Scheduler
from festivpy.simulation.stage_runner import RunFailed

_POLL_S = 2  # for workers that have joined or left
_one_day_at_a_time = threading.Lock()
_compiled: dict[str, Scheduler] = {}  # on a worker: the case that it simulated last


def run_chains(
    chains: Sequence[Chain],
    jobs: int,
    address: str | None,
    day_done: Callable[[Chain], object],
    say: Callable[[str], object],
) -> None:
    with workers.connected(address) if address else workers.local(min(jobs, len(chains))) as client:
        try:
            if address:
                check_scheduler(client)
            _WorkQueue(client, chains, trusted=not address).run(day_done, say)
        except (CancelledError, OSError) as error:
            raise FestivError(f"lost the dask scheduler ({error}). {KEPT}") from error


class _WorkQueue:
    """Gives each worker process one chain, and keeps it there with its compiled models."""

    def __init__(self, client: Client, chains: Sequence[Chain], trusted: bool) -> None:
        """`trusted` workers were started from this installation, and need no check."""
        self._client, self._chains, self._waiting = client, chains, deque(chains)
        self._running: dict[Future, tuple[Chain, str]] = {}
        self._cases: dict[Output, Future] = {}
        self._news = threading.Event()
        self._trusted, self._checked = trusted, set[str]()

    def run(self, day_done: Callable[[Chain], object], say: Callable[[str], object]) -> None:
        if not self._client.nthreads():
            say("Waiting for a worker to join the dask scheduler.")
        while self._waiting or self._running:
            self._fill()
            self._news.wait(_POLL_S)
            self._news.clear()
            for future in [future for future in self._running if future.done()]:
                day_done(self._accept(future))

    def _fill(self) -> None:
        present = set(self._client.nthreads())
        # Even an idle newcomer is checked, since it may be handed the day of a worker that dies.
        if not self._trusted and (joined := present - self._checked):
            check_workers(self._client, joined)
            self._checked |= joined
        if self._waiting:
            busy = {worker for _, worker in self._running.values()}
            for worker in sorted(present - busy)[: len(self._waiting)]:
                self._submit(self._waiting.popleft(), worker)

    def _submit(self, chain: Chain, worker: str) -> None:
        output = chain.output
        if output not in self._cases:
            # A task, unlike scattered data, is run again if its worker dies.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                pickled = cloudpickle.dumps(output.case)
                self._cases[output] = self._client.submit(bytes, pickled, pure=False)
        case = self._cases[output]
        future = self._client.submit(
            _simulate,
            f"case {case.key}",
            case,
            chain.order(),
            pure=False,
            workers=[worker],
            allow_other_workers=True,  # if this one dies
        )
        self._running[future] = chain, worker
        future.add_done_callback(lambda _: self._news.set())

    def _accept(self, future: Future) -> Chain:
        chain, worker = self._running.pop(future)
        try:
            chain.accept(future.result())
        except RunFailed as failure:
            raise chain.output.explain(failure) from None
        except KilledWorker as error:
            raise FestivError(
                f"workers keep dying on {chain.output.path} (out of memory?). {KEPT}"
            ) from error
        if not chain.remaining_s:
            if not any(c.remaining_s for c in self._chains if c.output is chain.output):
                del self._cases[chain.output]
        elif worker in self._client.nthreads():
            self._submit(chain, worker)
        else:
            self._waiting.appendleft(chain)
        return chain


def _simulate(token: str, case: bytes, order: DayOrder) -> DayResult:
    with _one_day_at_a_time:
        if token not in _compiled:
            _compiled.clear()
            _compiled[token] = Scheduler(cloudpickle.loads(case))
        return work(_compiled[token], order, lambda: None)
