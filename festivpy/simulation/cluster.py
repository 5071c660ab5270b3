"""Chains on dask workers. A task is one day; its part comes back as bytes, so no disk is shared."""

import logging
import threading
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from uuid import uuid4

import cloudpickle
from distributed import Client, Future, KilledWorker, LocalCluster, as_completed

from festivpy.errors import FestivError, InputError
from festivpy.simulation.chain import Chain, DayOrder, DayResult, work
from festivpy.simulation.handover import RunFailed
from festivpy.simulation.scheduler import Scheduler

_CONNECT_S = 15
_worker = threading.local()


def run_chains(
    chains: Sequence[Chain], jobs: int, address: str | None, day_done: Callable[[Chain], object]
) -> None:
    with _client(min(jobs, len(chains)), address) as client:
        waiting, running = deque(chains), as_completed()
        owners: dict[Future, Chain] = {}
        cases: dict[int, tuple[str, Future]] = {}

        def submit(chain: Chain) -> None:
            case = chain.output.case
            if id(case) not in cases:
                # A task, unlike scattered data, is run again if its worker dies.
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Sending large graph")
                    payload = client.submit(bytes, cloudpickle.dumps(case), pure=False)
                cases[id(case)] = (uuid4().hex, payload)
            future = client.submit(_simulate, *cases[id(case)], chain.order(), pure=False)
            owners[future] = chain
            running.add(future)

        def fill() -> None:
            # No more chains than threads, so that a worker keeps its compiled models.
            while waiting and len(owners) < max(sum(client.nthreads().values()), 1):
                submit(waiting.popleft())

        fill()
        for future in running:
            chain = owners.pop(future)
            try:
                chain.accept(future.result())
            except RunFailed as failure:
                raise chain.output.explain(failure) from None
            except KilledWorker as error:
                raise FestivError(
                    f"workers keep dying on {chain.output.path} (out of memory?). "
                    "Finished days are kept: go on with --resume."
                ) from error
            day_done(chain)
            if chain.remaining_s:
                submit(chain)
            fill()


@contextmanager
def _client(workers: int, address: str | None) -> Iterator[Client]:
    if address is not None:
        try:
            client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach the dask scheduler at {address}: {error}") from error
        with client:
            yield client
        return
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        memory_limit=0,
        silence_logs=logging.CRITICAL,
    )
    with cluster, Client(cluster, set_as_default=False) as client:
        yield client


def _simulate(token: str, case: bytes, order: DayOrder) -> DayResult:
    if getattr(_worker, "token", None) != token:
        _worker.token = _worker.scheduler = None
        _worker.scheduler, _worker.token = Scheduler(cloudpickle.loads(case)), token
    return work(_worker.scheduler, order, lambda: None)
