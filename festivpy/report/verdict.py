"""Differences between variants in words, for a terminal and for a page."""

from collections.abc import Mapping, Sequence
from math import inf, isnan

from festivpy.analysis import compare
from festivpy.analysis.differences import Difference, Evidence

LEADING = {
    compare.OPERATING: "operating cost",
    compare.UNSERVED: "unserved energy",
    compare.PENALTIES: "penalties",
    compare.TOTAL: "total cost",
    compare.MEAN_LMP: "the mean LMP",
    compare.LOAD_PAYMENTS: "load payments",
}
_OPENINGS = {
    Evidence.CLEAR: "Distinguishable from noise",
    Evidence.ONE_DRAW: "From one run, so perhaps by chance",
    Evidence.CONSTANT: "Alike in every draw, so the noise is unknown",
    Evidence.NOISE: "Not distinguishable from noise",
    Evidence.WITHIN_GAP: "Not distinguishable from noise, being within the solver gap",
    Evidence.EQUAL: "No difference",
}


def verdict(rows: Mapping[str, Difference]) -> list[tuple[str, str]]:
    """For each kind of evidence, strongest first: its name, and the leading measures it covers."""
    sentences = []
    for evidence, opening in _OPENINGS.items():
        found = {r: rows[r] for r in LEADING if r in rows and rows[r].evidence is evidence}
        if not found:
            continue
        if evidence is Evidence.WITHIN_GAP and (gap := max(d.gap for d in found.values())) < inf:
            opening += f" of {amount(gap, compare.GAP)}"
        if evidence is Evidence.EQUAL:
            sentences.append((opening, f"{listed([LEADING[row] for row in found])}."))
        else:
            sentences.append((opening, "; ".join(map(_clause, found, found.values())) + "."))
    return sentences


def conclusion(rows: Mapping[str, Difference]) -> str:
    """The verdict as a paragraph for a reader in a hurry, with the figures left to a table."""

    def moves(*kinds: Evidence) -> str:
        found = [row for row in LEADING if row in rows and rows[row].evidence in kinds]
        sides = (
            (word, [LEADING[row] for row in found if (rows[row].mean > 0) == rises])
            for word, rises in (("lowers", False), ("raises", True))
        )
        return ", and ".join(f"{word} {listed(names)}" for word, names in sides if names)

    unclear = (Evidence.NOISE, Evidence.WITHIN_GAP)
    noisy = [name for row, name in LEADING.items() if row in rows and rows[row].evidence in unclear]
    sentences = (
        ("It {}, by more than the noise.", moves(Evidence.CLEAR)),
        ("In this one run it {}, perhaps by chance.", moves(Evidence.ONE_DRAW)),
        ("It {} alike in every draw, which leaves the noise unknown.", moves(Evidence.CONSTANT)),
        ("Its effect on {} is not distinguishable from noise.", listed(noisy)),
    )
    said = " ".join(sentence.format(part) for sentence, part in sentences if part)
    return said or "It changes neither cost, unserved energy, the mean LMP nor load payments."


def method(draws: int, varied: Sequence[str]) -> str:
    """What the verdicts rest on."""
    if draws == 1:
        return (
            "Each variant ran once, so only the solver gap is known of the noise. "
            "The option --repeats of festivpy compare measures the rest."
        )
    return (
        f"Every variant met the same {draws} draws{' of ' * bool(varied)}{listed(varied)}. "
        "A difference is distinguishable from noise if its 95% interval (±) excludes zero and, "
        "for a cost, if it also exceeds the solver gap. Nothing else was varied, so other days "
        "may give another answer."
    )


def change(difference: Difference) -> str:
    """Such as "+1,200 ± 300"."""
    if difference.evidence is Evidence.EQUAL:
        return "0"
    size = max(abs(difference.mean), 0 if isnan(difference.half_width) else difference.half_width)
    digits = _digits(size)
    text = f"{round(difference.mean, digits) + 0:+,.{digits}f}"
    return text if isnan(difference.half_width) else f"{text} ± {difference.half_width:,.{digits}f}"


def amount(value: float, row: str) -> str:
    """A size in the units that end the row's label, to about three figures."""
    units, value = row.rpartition("(")[2].rstrip(")"), abs(value)
    if units == "$/MWh":
        return f"${value:,.{max(_digits(value), 2)}f}/MWh"
    if units == "$" and value >= 1e6:
        return f"${value / 1e6:,.{_digits(value / 1e6)}f} million"
    text = f"{value:,.{_digits(value)}f}"
    return f"${text}" if units == "$" else f"{text} {units}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def _clause(row: str, difference: Difference) -> str:
    notes = []
    if difference.base > 0.01 and 5e-4 <= (share := abs(difference.mean) / difference.base) < 10:
        notes.append(f"{share:.1%}")
    if difference.varies:
        notes.append(f"±{amount(difference.half_width, row)}")
    direction = "higher" if difference.mean > 0 else "lower"
    text = f"{LEADING[row]} {amount(difference.mean, row)} {direction}"
    return f"{text} ({', '.join(notes)})" if notes else text


def _digits(size: float) -> int:
    return 0 if size >= 100 or size == 0 else 2 if size >= 0.01 else 4
