"""Following a page of the manual as a reader would, in the working folder.

A fenced block whose first line is `# folder/name.ext` is saved there. Other `python` blocks are
run, and so are the `festivpy` commands in `sh` blocks. After a line `<!-- not run: why -->`, only
their options and arguments are checked. An unnamed `toml` block that `extends` a scenario
must pass `festivpy validate`, and any other must have valid keys. The lines of a `text` block must
be in the output of the block before it, and only then may a command have failed.
"""

import ast
import csv
import inspect
import re
import shlex
import tomllib
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import typer
from report.cubes import command

import festivpy
from festivpy.cli import app
from festivpy.cli.options import scenario_from

ROOT = Path(__file__).resolve().parents[2]
COMMANDS = typer.main.get_command(app).commands
_FENCE = re.compile(r"^(<!-- not run: [^\n]+ -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_INSTALLING = ("make", "pip", "py", "python3", ".venvScriptsActivate.ps1")  # as shlex reads them


class Block(NamedTuple):
    language: str
    code: str
    runs: bool = True


def pages():
    found = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
    return [page.relative_to(ROOT).as_posix() for page in found]


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def prose_of(page):
    return _FENCE.sub("", text_of(page))


def fenced(page):
    found = _FENCE.findall(text_of(page))
    return [Block(language, code, not skipped) for skipped, language, code in found]


def follow(page, capsys):
    blocks, names = [*fenced(page), Block("", "")], {}
    for block, following in pairwise(blocks):
        statuses = _take(block, names)
        output = "".join(capsys.readouterr())
        shown = following.code if following.language == "text" else ""
        if shown.startswith("error:"):
            assert statuses.pop() == 2
        assert not any(statuses), f"{block.code}\n{output}"
        for line in shown.splitlines():
            assert " ".join(line.split()) in " ".join(output.split()), output


def _take(block, names):
    """The exit statuses of the commands that it ran."""
    language, code, runs = block
    if file := re.match(r"# ([\w/-]+\.\w+)\n", code):
        path = Path(file[1])
        path.parent.mkdir(exist_ok=True)
        path.write_text(code, encoding="utf-8")
        if language == "toml":
            _check_scenario(path)
    elif language == "toml":
        base = "" if "extends" in tomllib.loads(code) else 'extends = "three-bus"\n'
        Path("fragment.toml").write_text(base + code, encoding="utf-8")
        _check_scenario("fragment.toml")
        return [] if base else [command("validate", "fragment.toml")]
    elif language == "csv":
        assert len({len(row) for row in csv.reader(code.splitlines())}) == 1, code
    elif language == "python":
        exec(code, names) if runs else _check_calls(code)
    elif language in ("sh", "powershell"):
        lines = [shlex.split(line, comments=True) for line in code.splitlines()]
        return [_shell(words, runs) for words in lines if words]
    else:
        assert language in ("", "text"), f"nothing tests a block of {language}"
        assert not re.search(r"^festivpy ", code, re.MULTILINE), f"this needs `sh`: {code}"
    return []


def _check_scenario(path):
    scenario = festivpy.load_scenario(path)
    for name in scenario.variants:
        scenario.variant(name)


def _check_calls(code):
    for call in ast.walk(ast.parse(code)):
        if isinstance(call, ast.Call) and ast.unparse(call.func).startswith("festivpy."):
            keywords = {keyword.arg: None for keyword in call.keywords}
            inspect.signature(eval(ast.unparse(call.func))).bind(*call.args, **keywords)


def _shell(words, runs):
    if words[0] == "python":
        assert not runs and (ROOT / words[1]).is_file(), words
    elif words[0] != "festivpy":
        assert words[0] in _INSTALLING, words
    elif runs:
        return command(*words[1:])
    else:
        _check_options(*words[1:])
    return 0


def _check_options(name, *arguments):
    given = COMMANDS[name].make_context(name, list(arguments)).params
    source = given.get("source") or (given.get("sources") or [""])[0]
    if source and not source.endswith(".h5"):
        period = given["start"], given["days"], given["timeline"]
        scenario = scenario_from(source, *period, None, given["settings"], given.get("solver"))
        chosen = given["variant"] or ()
        for variant in [chosen] if isinstance(chosen, str) else chosen:
            scenario.variant(variant)
