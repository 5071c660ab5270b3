"""Imports are a large part of a short run. This trims them, in the command's own process only."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

_UNUSED = ("scipy.stats", "scipy.integrate", "scipy.spatial")


@contextmanager
def quick_imports() -> Iterator[None]:
    """Pause garbage collection while importing, and exempt those objects from later scans."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        _import_pyomo_alone()
        yield
    finally:
        gc.freeze()
        if collecting:
            gc.enable()


def _import_pyomo_alone() -> None:
    """Import Pyomo with stubs for the SciPy modules that it would load but we seldom need."""
    import_module("scipy")
    held = [name for name in _UNUSED if name not in sys.modules]
    sys.modules.update({name: ModuleType(name) for name in held})
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in held:
            del sys.modules[name]
