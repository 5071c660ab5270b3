"""Flexibility rules."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Flexibility:
    pass
