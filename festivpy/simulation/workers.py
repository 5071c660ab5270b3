"""A dask client, on a scheduler of the user's or on local processes."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

import dask
from distributed import Client, LocalCluster

from festivpy.errors import FestivError, InputError

_CONNECT_S = 15
_LOCAL_SETTINGS = {
    # A long solve is not a dead worker: the nanny reports a real death.
    "distributed.scheduler.worker-ttl": None,
    "distributed.comm.timeouts.connect": "120s",
    "distributed.comm.timeouts.tcp": "3600s",
    # Each of these takes time from the solver.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
}


@contextmanager
def connected(address: str) -> Iterator[Client]:
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the dask scheduler at {address}: {error}") from error
    with client:
        yield client


@contextmanager
def local(workers: int) -> Iterator[Client]:
    with dask.config.set(_LOCAL_SETTINGS):
        try:
            cluster = LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
        except RuntimeError as error:
            raise FestivError(
                f"the worker processes did not start ({error}) A script that uses `jobs` must "
                'call simulate under `if __name__ == "__main__":`'
            ) from error
        with cluster, Client(cluster, set_as_default=False) as client:
            yield client
