"""A scenario's own Python functions: the one way in which an input runs code."""

import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import ModuleType
from typing import Any

from festivpy.errors import InputError, failure
from festivpy.scenario.schema.base import Reference
from festivpy.tables import nearest
from festivpy.tables.files import read_bytes

_MODULE = "festivpy_scenario_code"


class Functions:
    """Runs each file once."""

    def __init__(self) -> None:
        self._modules: dict[Path, ModuleType] = {}

    @property
    def files(self) -> list[Path]:
        return list(self._modules)

    def load(self, reference: Reference, key: str) -> Callable[..., Any]:
        file, _, name = reference.text.rpartition(":")
        path = replace(reference, text=file).path
        if path not in self._modules:
            self._modules[path] = _run(path, key)
        defined = {k: v for k, v in vars(self._modules[path]).items() if callable(v)}
        if name not in defined:
            raise InputError(f"{key}: {path} has no function {name!r}{nearest(name, defined)}")
        return defined[name]


def _run(path: Path, key: str) -> ModuleType:
    source, module = read_bytes(path), ModuleType(_MODULE)
    module.__file__ = str(path)
    # Importable only while it runs, so that cloudpickle sends the code itself to other machines.
    sys.modules[_MODULE] = module
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except Exception as error:
        raise InputError(f"{key}: {failure(error, str(path))}") from error
    finally:
        del sys.modules[_MODULE]
    return module
