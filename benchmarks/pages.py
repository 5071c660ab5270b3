"""Markdown tables, and the marked blocks of docs/studies that hold them."""

import os
import platform
import re
from collections.abc import Iterable, Sequence
from importlib.metadata import version
from pathlib import Path

import psutil

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "studies"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("|" + "".join(f" {cell} |".replace("  ", " ") for cell in r) for r in lines)


def page_of(name: str, folder: Path) -> Path:
    found = [page for page in folder.glob("*.md") if _block(name).search(page.read_text("utf-8"))]
    if len(found) != 1:
        raise SystemExit(f"{folder}: {len(found)} pages have the block {name!r}; one must")
    return found[0]


def replace_block(page: Path, name: str, text: str) -> None:
    """The rest of the page stays as it is."""
    new = _block(name).sub(lambda m: f"{m[1]}\n\n{text.strip()}\n\n{m[2]}", page.read_text("utf-8"))
    page.write_text(new, encoding="utf-8")


def machine() -> str:
    info, processor = Path("/proc/cpuinfo"), platform.processor() or platform.machine()
    if info.exists() and (model := re.search(r"model name\s*: (.+)", info.read_text())):
        processor = model[1].strip()
    return (
        f"{processor} ({os.cpu_count()} cores, {psutil.virtual_memory().total / 2**30:.0f} GB), "
        f"Python {platform.python_version()}, HiGHS {version('highspy')}"
    )


def _block(name: str) -> re.Pattern[str]:
    return re.compile(rf"(<!-- rerun {re.escape(name)} -->).*?(<!-- end -->)", re.DOTALL)
