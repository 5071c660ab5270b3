"""The command that reruns the studies: how it judges a finding, and what it writes."""

import sys
from importlib import import_module

import pandas as pd
import pytest
from package.manual import ROOT
from toy import unit, write

import festivpy

TOTAL = "Total cost ($)"


@pytest.fixture
def rerun(monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    module = import_module("rerun")
    monkeypatch.setattr(module.measuring, "OUT", tmp_path / "out")
    return module


@pytest.mark.parametrize(
    ("changes", "gap", "relation", "verdict"),
    [
        ((-19, -20, -21), 5, "<", "Holds"),
        ((-19, -20, -21), 5, ">", "Does not hold"),
        ((-19, -20, -21), 25, "<", "Cannot tell"),
        ((-1, -20, -39), 0, "<", "Cannot tell"),
        ((0, 0, 0), 0, "<", "Cannot tell"),
        ((-1, 0, 1), 5, "=", "Holds"),
        ((-1, 0, 1), 50, "=", "Cannot tell"),
        ((-19, -20, -21), 5, "=", "Does not hold"),
        ((-9, 0, 9), 5, "=", "Cannot tell"),
    ],
)
def test_a_finding_needs_evidence(rerun, changes, gap, relation, verdict):
    base = pd.DataFrame({TOTAL: [900.0, 1000, 1100], "Solver gap ($)": gap})
    draws = {"a": base, "b": base.assign(**{TOTAL: base[TOTAL] + list(changes)})}
    claim = rerun.findings.Claim(TOTAL, "b", relation, "a")
    assert rerun.findings.judged([claim], draws) == verdict


def test_everything_has_a_block_and_names_real_variants(rerun):
    for name in rerun.STUDIES | rerun.BENCHMARKS:
        assert rerun.pages.page_of(name, rerun.pages.FOLDER)
    for study in rerun.STUDIES.values():
        claims = [claim for claims in study.findings.values() for claim in claims]
        named = {*study.variants, *(c.variant for c in claims), *(c.other for c in claims)}
        assert named <= set(festivpy.load_scenario(study.scenario).variants)


def test_a_block_is_replaced_and_a_failure_leaves_its_own(rerun, tmp_path, monkeypatch):
    dear = {"system": {"units": [{"set": {"marginal_cost": 15}}]}}
    variants = {"cheap": {}, "dear": dear}
    folder = write(tmp_path / "study", [unit("gas", 100, 10)], 50, variants=variants)
    findings = {"Dear fuel costs more": [rerun.findings.Claim(TOTAL, "dear", ">", "cheap")]}
    studies = {
        "broken": rerun.Study(str(folder / "absent.toml"), 1, 2, 1, [TOTAL]),
        "fuel": rerun.Study(str(folder), 1, 2, 1, [TOTAL], findings),
    }
    monkeypatch.setattr(rerun, "STUDIES", studies)
    monkeypatch.setattr(sys, "argv", ["rerun.py", "--pages", str(tmp_path)])
    kept = "Before\n<!-- rerun broken -->old<!-- end -->\n<!-- rerun fuel -->"
    (page := tmp_path / "page.md").write_text(f"{kept}stale<!-- end -->\nAfter\n")
    with pytest.raises(SystemExit, match="left as they were: broken"):
        rerun.main()
    text = page.read_text(encoding="utf-8")
    assert text.startswith(kept)
    assert text.endswith("<!-- end -->\nAfter\n")
    assert "stale" not in text
    assert "| Total cost ($) | 12,000 | 18,000 |" in text
    assert "| Dear fuel costs more | **Holds** |" in text
