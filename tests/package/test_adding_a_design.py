"""The design that docs/architecture.md walks through works as the page says."""

import re
import shutil
import subprocess
import sys

import pytest
from package.manual import ROOT, fenced


@pytest.fixture
def package(tmp_path):
    """A copy of the source tree, which a process started in `tmp_path` imports."""
    for folder in ("festivpy", "scenarios", "timelines"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return tmp_path / "festivpy"


def run(package, code):
    done = subprocess.run(
        [sys.executable, "-c", f"import festivpy\n{code}"],
        cwd=package.parent,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_new_folder_and_its_line_add_a_design(package):
    for _, code, _ in fenced("docs/architecture.md"):
        if file := re.match(r"# festivpy/(designs/\S+)\n", code):
            (package / file[1]).parent.mkdir(exist_ok=True)
            (package / file[1]).write_text(code)
    (package / "designs/inertia/__init__.py").touch()
    listed = package / "designs/__init__.py"
    listed.write_text(listed.read_text().replace("DESIGNS = (", 'DESIGNS = ("inertia",'))
    code = """
keys = {"inertia.least_thermal_mw": 120, "timeline": "day-ahead"}
with festivpy.simulate(festivpy.load_scenario("three-bus", overrides=keys)) as results:
    print(round(results.summary()["inertia"]["mean_thermal_mw"]))
    print("inertia" in results.check().checks)
"""
    assert run(package, code) == ["150", "True"]


def test_the_core_works_with_every_design_deleted(package):
    shutil.rmtree(package / "designs")
    (package / "designs.py").write_text("DESIGNS = ()\n")
    code = """
with festivpy.simulate("three-bus") as results:
    print(round(results.summary()["cost"]["total"]), results.check().ok)
"""
    assert run(package, code) == ["64800", "True"]
