"""The manual names every option, key, variable and check that the code has."""

import re
from typing import get_args

from package.manual import COMMANDS, ROOT, pages, text_of
from pydantic import BaseModel

from festivpy import load_scenario, simulate
from festivpy.cube.catalogue import VARIABLES
from festivpy.scenario.schema.root import ScenarioSpec

REFERENCE = [page for page in pages() if page.startswith(("docs/reference/", "docs/designs/"))]
INTERNAL_KEYS = {"members", "requirement_of"}  # what shorthands are spelled out to


def words_in_code(*some_pages):
    spans = re.findall(r"`[^`\n]+`|^[\w\[].*=.*$", "\n".join(map(text_of, some_pages)), re.M)
    return set(re.findall(r"[\w-]+", " ".join(spans)))


def keys_of(annotation, seen):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        if annotation not in seen:
            seen.add(annotation)
            for name, field in annotation.model_fields.items():
                yield name
                yield from keys_of(field.annotation, seen)
    else:
        for part in get_args(annotation):
            yield from keys_of(part, seen)


def test_commands_and_options():
    options = {o for c in COMMANDS.values() for p in c.params for o in p.opts if o[:2] == "--"}
    named = words_in_code("docs/reference/commands.md", "docs/designs/flexibility.md")
    assert "--repeats" in options and {*COMMANDS, *options} - named == set()


def test_scenario_keys():
    keys = set(keys_of(ScenarioSpec, set()))
    assert "warm_up_days" in keys and keys - words_in_code(*REFERENCE) == INTERNAL_KEYS


def test_cube_variables():
    named = words_in_code("docs/reference/cube.md", "docs/reference/fuel-and-offers.md")
    assert {variable.name for variable in VARIABLES} - named == set()


def nested_keys(table):
    for key, value in table.items():
        yield key
        yield from nested_keys(value) if isinstance(value, dict) else ()


def test_summary_keys():
    coarse = {"stages.rt": {"every": "1h", "resolution": "1h", "horizon": "1h"}}
    with simulate(load_scenario("three-bus", timeline="da-rt", overrides=coarse)) as results:
        keys = set(nested_keys(results.summary()))
    named = words_in_code("docs/reference/cube.md", "docs/reference/settlement.md")
    own_names = {"da", "rt", "reg_up", "nsr", "coal", "gas"}
    assert "operating" in keys and keys - named - own_names == set()


def test_audit_checks():
    source = "".join(path.read_text("utf-8") for path in (ROOT / "festivpy").rglob("*.py"))
    checks = set(re.findall(r'\bCheck\(\s*"(\w+)"', source))
    assert "balance" in checks and checks - words_in_code("docs/reference/audit.md") == set()
