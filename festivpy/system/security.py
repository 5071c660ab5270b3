"""Security rules."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Security:
    pass
