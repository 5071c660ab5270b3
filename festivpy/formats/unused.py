"""What a reader leaves unused in one file, gathered into one line."""

from math import isfinite

from festivpy.tables.problems import sized, some, warn_unused

_EXAMPLES = 3


class Unused:
    def __init__(self, details: bool = True) -> None:
        """Without `details`, data that no DC market model needs is not reported."""
        self.details = details
        self._names: dict[str, dict[str, None]] = {}
        self._mw: dict[str, float] = {}

    def other(self, what: str, mw: float = 0.0) -> None:
        self._names.setdefault(what, {})
        self._mw[what] = self._mw.get(what, 0.0) + (abs(mw) if isfinite(mw) else 0.0)

    def detail(self, what: str, mw: float = 0.0) -> None:
        if self.details:
            self.other(what, mw)

    def part(self, what: str, name: str, mw: float = 0.0) -> None:
        """One bus, line or unit of which `what` is true."""
        self.other(what, mw)
        self._names[what][name] = None

    def warn(self, where: object) -> None:
        texts = []
        for what, names in self._names.items():
            text = f"{what} [{some(list(names), _EXAMPLES)}]" if names else what
            texts.append(sized(text, self._mw[what]) if self._mw[what] else text)
        warn_unused(where, texts)
