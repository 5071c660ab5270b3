"""Following a page of the manual as a reader would, in the working folder.

A fenced block whose first line is `# folder/name.ext` is saved there. Other `python` blocks are
run, and so are the `festivpy` commands in `sh` blocks. The lines of a `text` block must be in the
output of the block before it, and only then may a command have failed.
"""

import re
import shlex
from pathlib import Path

from report.cubes import command

ROOT = Path(__file__).resolve().parents[2]


def fenced(page):
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def follow(page, capsys):
    blocks, names = fenced(page), {}
    for (language, code), (following, shown) in zip(blocks, [*blocks[1:], ("", "")], strict=True):
        statuses = []
        if file := re.match(r"# (\w+/[\w.]+)\n", code):
            Path(file[1]).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, names)
        elif language == "sh":
            lines = [shlex.split(line, comments=True) for line in code.splitlines()]
            statuses = [command(*words[1:]) for words in lines if words[:1] == ["festivpy"]]
        output, shown = "".join(capsys.readouterr()), shown if following == "text" else ""
        if shown.startswith("error:"):
            assert statuses.pop() == 2
        assert not any(statuses), f"{code}\n{output}"
        for line in shown.splitlines():
            assert " ".join(line.split()) in " ".join(output.split()), output
