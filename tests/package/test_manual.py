"""The commands and code of the README and the manual do what those pages say."""

import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from package.manual import ROOT, fenced, follow, pages

from festivpy import open_results
from festivpy.system.units import Phase

TUTORIAL = "docs/tutorial/README.md"
# The walk-through has test_adding_a_design.py, and the studies' pages are written by rerun.py.
APART = (TUTORIAL, "docs/architecture.md", "docs/studies/")

WRITTEN = {"README.md": "day.html", "docs/how-to/reports.md": "prices.html"}


@pytest.mark.parametrize("page", [p for p in pages() if fenced(p) and not p.startswith(APART)])
def test_page(tmp_path, monkeypatch, capsys, page):
    monkeypatch.chdir(tmp_path)
    follow(page, capsys)
    if page in WRITTEN:
        assert Path(WRITTEN[page]).stat().st_size > 0


def test_the_tutorial_restores_load_and_stops_no_unit_into_a_shortfall(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    follow(TUTORIAL, capsys)
    assert Path("peaker.html").stat().st_size > 0

    # The peakers take 10 minutes to start. With no reserve, they wait for the run at 15:00.
    for variant, minutes in (("with_nsr", 10), ("without_nsr", 55 + 10)):
        with open_results(f"runs/{variant}.h5") as results:
            assert results.check().ok
            assert results.summary()["reliability"]["mean_minutes_to_restore_load"] == minutes
            real_time = results.binding("rted")
            shed = real_time.shed.sum("bus").to_series() > 1e-3
            phase = real_time.phase.to_pandas()
        after_the_trip = (shed.index - np.datetime64("2024-06-03T14:05")).total_seconds() / 60
        assert list(after_the_trip[shed]) == list(range(0, minutes, 5))
        stops = (phase.shift() == Phase.ONLINE) & phase.isin([Phase.OFF, Phase.STOPPING])
        assert stops.any(axis=None) and not stops[shed].any(axis=None)
        assert (phase.loc["2024-06-03 15:05":, "ccgt"] == Phase.ONLINE).any()


@pytest.mark.skipif(shutil.which("make") is None, reason="there is no make on PATH")
def test_the_readme_names_real_make_targets():
    shell = "".join(block.code for block in fenced("README.md") if block.language == "sh")
    targets = re.findall(r"^make (\w+)", shell, re.MULTILINE)
    assert {"demo", "test"} <= set(targets)
    subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, check=True, capture_output=True)
