"""The commands and code of the README and the manual do what those pages say."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from package.manual import ROOT, fenced, follow


@pytest.mark.parametrize(
    ("page", "written"),
    [
        ("README.md", "day.html"),
        ("docs/tutorial.md", "peaker.html"),
        ("docs/how-to/reports.md", "prices.html"),
        ("docs/how-to/extending.md", "study/cap.py"),
    ],
)
def test_page(tmp_path, monkeypatch, capsys, page, written):
    monkeypatch.chdir(tmp_path)
    follow(page, capsys)
    assert Path(written).stat().st_size > 0


@pytest.mark.skipif(shutil.which("make") is None, reason="there is no make on PATH")
def test_the_readme_names_real_make_targets():
    shell = "".join(code for language, code in fenced("README.md") if language == "sh")
    targets = re.findall(r"^make (\w+)", shell, re.MULTILINE)
    assert {"demo", "test"} <= set(targets)
    subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, check=True, capture_output=True)


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\]\(docs/([\w/-]+\.md)", (ROOT / "README.md").read_text("utf-8")))
    assert {
        page.relative_to(ROOT / "docs").as_posix() for page in (ROOT / "docs").rglob("*.md")
    } <= listed
