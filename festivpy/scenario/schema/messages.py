"""Validation failures in the user's terms: the dotted key, the cause and the nearest name."""

from collections.abc import Mapping, Sequence
from types import NoneType, UnionType
from typing import Annotated, Any, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError

from festivpy.tables import nearest

_SHORTHANDS = ("sources", "members")  # keys that stand for a plain list
_WANTED = {
    "model_type": "a table",
    "dict_type": "a table",
    "list_type": "a list",
    "bool_type": "true or false",
}


def explain(
    model: type[BaseModel], error: ValidationError, also_valid: Sequence[str] = ()
) -> list[str]:
    return [
        f"{dotted(fault['loc'])}: {_cause(model, fault, also_valid)}".removeprefix(": ")
        for fault in error.errors()
    ]


def dotted(place: Sequence[str | int]) -> str:
    """List entries count from 1."""
    keys = [key for key in place[:-1] if key not in _SHORTHANDS] + list(place[-1:])
    return "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in keys).lstrip(".")


def _cause(model: type[BaseModel], fault: Mapping[str, Any], also_valid: Sequence[str]) -> str:
    kind, place, given = fault["type"], fault["loc"], fault["input"]
    if kind == "extra_forbidden":
        if len(place) == 1 and place[0] in also_valid:
            return "belongs at the top of the scenario's file"
        valid = [*_keys_at(model, place[:-1]), *(also_valid if len(place) == 1 else ())]
        return f"unknown key{nearest(place[-1], valid) or _choices(valid)}"
    if kind == "missing":
        return "is missing"
    if kind == "value_error":
        return str(fault["ctx"]["error"])
    if kind == "too_short":
        return f"needs {fault['ctx']['min_length']} or more entries, not {given!r}"
    if kind in _WANTED:
        return f"must be {_WANTED[kind]}, not {given!r}"
    text = fault["msg"].replace("Input should be", "must be").replace("a valid", "a")
    hint = nearest(str(given), text.split("'")[1::2]) if kind == "literal_error" else ""
    return f"{text.replace('a integer', 'a whole number')}, not {given!r}{hint}"


def _choices(valid: Sequence[str]) -> str:
    return f" (the keys here are {', '.join(valid)})" if valid else ""


def _keys_at(model: type[BaseModel], place: Sequence[str | int]) -> list[str]:
    kind: Any = model
    for key in place:
        fields = getattr(kind, "model_fields", None)
        kind = fields[key].annotation if fields else get_args(kind)[-1]
        while get_origin(kind) in (Annotated, Union, UnionType):
            kind = next(option for option in get_args(kind) if option is not NoneType)
    return list(getattr(kind, "model_fields", ()))
