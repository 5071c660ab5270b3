"""A report, opened from a file in headless Chromium with no network."""

import json
import os
import shutil
import subprocess

import pytest
from report import cubes
from report.pages import Page

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
--disable-component-update --disable-sync --window-size=1300,900 --virtual-time-budget=5000
--enable-logging=stderr --dump-dom""".split()  # noqa: SIM905

# Chooses every option as a reader would, and then notes what is on the page.
READER = """<script>
for (const select of document.querySelectorAll("select")) {
  const view = select.closest(".views > .option");
  if (view) choose(document.querySelector("select"), [...document.querySelectorAll(".views > .option")].indexOf(view));
  for (let index = 0; index < select.length; index++) choose(select, index);
}
function choose(select, index) {
  select.selectedIndex = index;
  select.dispatchEvent(new Event("change"));
}
document.querySelector(".sortable thead th:nth-child(4)").click();
document.querySelector(".sortable thead th:nth-child(4)").click();
for (let back = 0; back < 3; back++) document.querySelector(".days button").click();
setTimeout(() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const seen = {
    marks: all(".chart").map((chart) => chart.querySelectorAll(".cartesianlayer .trace path").length),
    legends: all(".legendtext").map((text) => text.textContent),
    day: all(".days .chart")[0].data.find((trace) => trace.name === "Load"),
    first: all(".sortable")[0].querySelector("tbody th").textContent,
    made: all("#made").length,
    fetched: performance.getEntriesByType("resource").length,
  };
  document.body.innerHTML = "<output></output>";
  document.querySelector("output").textContent = JSON.stringify(seen);
}, 1000);
</script></body>"""  # noqa: E501


@pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")
def test_every_chart_is_drawn_and_names_stay_text(tmp_path):
    out = tmp_path / "report.html"
    runs = cubes.odd_names(), cubes.stepped_shortage(), cubes.flexible("options"), cubes.long()
    assert cubes.command("report", *runs, "--out", out) == 0
    html = out.read_text(encoding="utf-8")
    out.write_text(html[: html.rindex("</body>")] + READER, encoding="utf-8")

    flags = [*FLAGS, f"--user-data-dir={tmp_path}/profile", "--host-resolver-rules=MAP * ~NOTFOUND"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    shown = subprocess.run(
        [CHROMIUM, *flags, out.as_uri()], capture_output=True, encoding="utf-8", timeout=300
    )
    assert shown.returncode == 0, shown.stderr
    assert [line for line in shown.stderr.splitlines() if ":CONSOLE" in line] == []
    seen = json.loads(Page(shown.stdout).texts["output"][0])
    assert len(seen["marks"]) == len(Page(html).texts["figure"]) > 30
    assert min(seen["marks"]) > 0
    assert {cubes.MARKUP, cubes.FORMULA} <= set(seen["legends"])
    # Three days back from the last lies the one with the spike at noon.
    day = seen["day"]
    assert (day["x0"], len(day["y"]), day["y"][144]) == ("2024-01-06", 289, 190)
    assert seen["first"] == cubes.FORMULA  # the smallest unit
    assert seen["made"] == seen["fetched"] == 0
