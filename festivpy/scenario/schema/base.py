"""The kinds of value that every section uses."""

from dataclasses import dataclass
from datetime import date, datetime, time
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, PlainValidator

from festivpy.system.clock import DAY, format_duration
from festivpy.tables import find_path, limits, parse_duration


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    def stated(self) -> dict[str, Any]:
        """The keys that were written, without the defaults."""
        return {key: getattr(self, key) for key in self.model_fields_set}


class Written(str):
    """Text that remembers the folders in which to look, should it turn out to be a path."""

    folders: tuple[Path, ...] = ()


@dataclass(frozen=True)
class Reference:
    """A path as it was written, which is how the resolved scenario records it."""

    text: str
    folders: tuple[Path, ...]

    @property
    def path(self) -> Path:
        text = str(Path.home()) + self.text[1:] if self.text.startswith("~/") else self.text
        found = (find_path(folder, text) for folder in self.folders)
        return next(filter(None, found), self.folders[0] / text)


def reference(value: object) -> Reference:
    if isinstance(value, Reference):
        return value
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise ValueError(f"must be a path, not {value!r}")
    return Reference(str(value), getattr(value, "folders", None) or (Path.cwd(),))


def _function(value: object) -> Reference:
    found = reference(value)
    file, _, name = found.text.rpartition(":")
    if not file.endswith(".py") or not name.isidentifier():
        raise ValueError(f'must be "file.py:function", not {value!r}')
    return found


def duration_s(value: object) -> int:
    seconds = parse_duration(str(value) if isinstance(value, str) else value)  # type: ignore[arg-type]
    if seconds > limits.MAX_DAYS * DAY:
        raise ValueError(f"{value!r} is past the limit of {limits.MAX_DAYS:,} days")
    return seconds


def _positive_duration_s(value: object) -> int:
    if not (seconds := duration_s(value)):
        raise ValueError("must be at least one second")
    return seconds


def _moment(value: object) -> datetime:
    try:
        moment = datetime.fromisoformat(value.strip()) if isinstance(value, str) else value
    except ValueError:
        moment = None
    if not isinstance(moment, date) or not 1900 <= moment.year <= 9000:
        raise ValueError(f"{value!r} is not a date such as 2024-01-31 or 2024-01-31T10:05:00")
    return moment if isinstance(moment, datetime) else datetime.combine(moment, time())


def _date(value: object) -> date:
    moment = _moment(value)
    if moment.timetz() != time():
        raise ValueError(f"a simulation starts at midnight: give a date alone, not {moment}")
    return moment.date()


def name_text(value: object) -> object:
    """Areas and buses are often numbered, and TOML lets people write them as numbers."""
    return str(value) if type(value) is int else value


def listed(value: object) -> list[Any]:
    return value if isinstance(value, list) else [value]


_AS_WRITTEN = PlainSerializer(lambda found: found.text)
File = Annotated[Reference, PlainValidator(reference), _AS_WRITTEN]
Function = Annotated[Reference, PlainValidator(_function), _AS_WRITTEN]
Duration = Annotated[int, PlainValidator(duration_s), PlainSerializer(format_duration)]
Period = Annotated[int, PlainValidator(_positive_duration_s), PlainSerializer(format_duration)]
Date = Annotated[date, BeforeValidator(_date)]
Moment = Annotated[datetime, BeforeValidator(_moment)]
Name = Annotated[str, BeforeValidator(name_text)]
Names = Annotated[list[Name], BeforeValidator(listed)]
Amount = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
Selector = dict[str, Any]  # the conditions of a unit rule's `where`
