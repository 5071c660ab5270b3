"""A study's repeats as tables: means, differences, and a paper's findings judged by them."""

from collections.abc import Mapping, Sequence
from math import isnan
from typing import Literal, NamedTuple

import pandas as pd
from pages import table

from festivpy.analysis.differences import Difference, Evidence, paired
from festivpy.report.verdict import change

Draws = Mapping[str, pd.DataFrame]  # by variant: a row for each draw, a column for each measure

_SAME_SHARE = 0.005  # the usual solver gap
_WHY_NOT = {
    Evidence.WITHIN_GAP: ", within the solver gap",
    Evidence.CONSTANT: ", alike in every draw",
}


class Claim(NamedTuple):
    """Of one measure in two variants. "=" is within 0.5%."""

    row: str
    variant: str
    relation: Literal["<", ">", "="]
    other: str

    def difference(self, draws: Draws) -> Difference | None:
        return paired(draws[self.other], draws[self.variant]).get(self.row)

    def is_true(self, draws: Draws) -> bool | None:
        """None where the repeats cannot tell."""
        if (found := self.difference(draws)) is None:
            return None
        clear = found.evidence is Evidence.CLEAR
        if self.relation != "=":
            return (found.mean > 0) == (self.relation == ">") if clear else None
        margin = _SAME_SHARE * abs(found.base)
        if abs(found.mean) + found.half_width <= margin:
            return True if found.gap <= 2 * margin else None  # the gap is summed over the stages
        return False if clear and abs(found.mean) - found.half_width > margin else None


def judged(claims: Sequence[Claim], draws: Draws) -> str:
    truths = {claim.is_true(draws) for claim in claims}
    return "Does not hold" if False in truths else "Cannot tell" if None in truths else "Holds"


def findings_table(findings: Mapping[str, Sequence[Claim]], draws: Draws) -> str:
    rows = [
        (text, f"**{judged(claims, draws)}**", "<br>".join(_evidence(c, draws) for c in claims))
        for text, claims in findings.items()
    ]
    return table(("Finding of the paper", "Here", "Paired difference, ±95%"), rows)


def means_table(rows: Sequence[str], draws: Draws) -> str:
    means = pd.DataFrame({name: values.mean() for name, values in draws.items()}).reindex(rows)
    cells = []
    for row, values in means.dropna(how="all").iterrows():
        digits = 0 if values.abs().max() >= 100 or (values.dropna() % 1 == 0).all() else 2
        texts = ("" if isnan(v) else f"{round(v, digits) + 0:,.{digits}f}" for v in values)
        cells.append((row, *texts))
    return table(("Mean over the draws", *(f"`{name}`" for name in draws)), cells)


def differences_table(rows: Sequence[str], draws: Draws) -> str:
    base, *others = draws
    found = [paired(draws[base], draws[name]) for name in others]
    cells = [
        (row, *(_cell(each.get(row)) for each in found))
        for row in rows
        if any(row in each and each[row].evidence is not Evidence.EQUAL for each in found)
    ]
    header = f"Difference from `{base}`, ±95%; bold if distinguishable from noise"
    return table((header, *(f"`{name}`" for name in others)), cells) if cells else ""


def _cell(difference: Difference | None) -> str:
    if difference is None:
        return ""
    text = change(difference)
    return f"**{text}**" if difference.evidence is Evidence.CLEAR else text


def _evidence(claim: Claim, draws: Draws) -> str:
    found = claim.difference(draws)
    text = _cell(found) + _WHY_NOT.get(found.evidence, "") if found else "not measured"
    return f"{claim.row}, `{claim.variant}` − `{claim.other}`: {text}"
