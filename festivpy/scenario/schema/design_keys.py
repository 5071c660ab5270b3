"""The keys that market designs add to the core's tables."""

from collections.abc import Callable
from typing import TypeVar, cast

from festivpy.hooks import Hook, provided
from festivpy.scenario.schema.base import Section

Model = TypeVar("Model", bound=type[Section])


def design_keys(table: str) -> list[str]:
    models = (keys[table] for keys in provided(Hook.KEYS) if table in keys)
    return [key for model in models for key in model.model_fields]


def with_design_keys(table: str) -> Callable[[Model], Model]:
    def extend(core: Model) -> Model:
        added = [keys[table] for keys in provided(Hook.KEYS) if table in keys]
        names = {"__module__": core.__module__, "__doc__": core.__doc__}
        return cast(Model, type(core.__name__, (*added, core), names))

    return extend
