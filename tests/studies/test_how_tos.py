"""The how-tos on comparing, on vintages and on weeks run as printed."""

import pytest
from package.manual import follow


@pytest.mark.parametrize("page", ["compare", "vintages", "characteristic-weeks"])
def test_page(tmp_path, monkeypatch, capsys, page):
    monkeypatch.chdir(tmp_path)
    follow(f"docs/how-to/{page}.md", capsys)
