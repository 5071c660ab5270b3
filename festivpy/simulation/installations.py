"""Whether the machines of a cluster run the same festivpy as this one."""

import sys
from collections.abc import Callable, Collection
from functools import cache
from typing import Any

from distributed import Client

from festivpy.errors import InputError

Installation = tuple[str, str] | str  # the version and a digest of the code, or why there is none


def _probe() -> Callable[[], Installation]:
    """A local function travels whole, so it runs where festivpy is not installed."""

    def installation() -> Installation:
        import hashlib
        from importlib import import_module
        from pathlib import Path

        try:
            festivpy = import_module("festivpy")
            version, folder = festivpy.__version__, Path(festivpy.__path__[0])
        except Exception as error:
            return str(error)
        files = sorted(folder.rglob("*.py"), key=lambda file: file.relative_to(folder).parts)
        code = b"".join(file.read_bytes().replace(b"\r", b"") for file in files)
        return version, hashlib.sha256(code).hexdigest()

    return installation


@cache
def _here() -> Installation:
    return _probe()()


def check_scheduler(client: Client) -> None:
    """The scheduler unpickles each task, so it needs festivpy as much as the workers do."""
    _check_python(client, ())
    _refuse({"the dask scheduler": client.run_on_scheduler(_probe())})


def check_workers(client: Client, workers: Collection[str]) -> None:
    _check_python(client, workers)
    found = client.run(_probe(), workers=list(workers), on_error="ignore")  # one may have just left
    _refuse({f"dask worker {address}": theirs for address, theirs in found.items()})


def _check_python(client: Client, workers: Collection[str]) -> None:
    """Pickled code runs on one version of Python only."""
    versions: Any = client.get_versions()
    ours = "{}.{}".format(*sys.version_info)
    machines = {f"dask worker {w}": v for w, v in versions["workers"].items() if w in workers}
    for name, machine in {"the dask scheduler": versions["scheduler"], **machines}.items():
        theirs = ".".join(str(machine["host"]["python"]).split(".")[:2])
        if theirs != ours:
            raise InputError(f"{name} runs Python {theirs}; restart it on Python {ours}, as here")


def _refuse(found: dict[str, Installation]) -> None:
    ours, by_fault = _here(), dict[str, list[str]]()
    for name, theirs in found.items():
        if isinstance(theirs, str):
            by_fault.setdefault(f"cannot import festivpy ({theirs})", []).append(name)
        elif theirs[0] != ours[0]:
            by_fault.setdefault(f"has festivpy {theirs[0]}", []).append(name)
        elif theirs[1] != ours[1]:
            by_fault.setdefault(f"has another build of festivpy {theirs[0]}", []).append(name)
    if by_fault:
        raise InputError(
            *(
                f"{names[0]}{f' (and {len(names) - 1} more)' if names[1:] else ''} {fault}; "
                f"install the same festivpy {ours[0]} there as here, and restart it"
                for fault, names in by_fault.items()
            )
        )
