"use strict";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  doubleClick: "reset+autosize",
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
};

const DAY_MS = 86400e3;

function draw(chart) {
  const { data, layout } = JSON.parse(chart.figure);
  const day = chart.closest(".days")?.querySelector("select").value;
  Plotly.newPlot(chart, day ? data.map((trace) => oneDay(trace, day)) : data, layout, CONFIG);
}

// Such a trace holds evenly spaced values from `x0` on, as base64 floats.
function oneDay(trace, day) {
  const bytes = Uint8Array.from(atob(trace.y.bdata), (letter) => letter.charCodeAt(0));
  const values = new (trace.y.dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer);
  const first = (Date.parse(day) - Date.parse(trace.x0.slice(0, 10))) / trace.dx;
  const y = [...values.slice(first, first + DAY_MS / trace.dx)];
  return { ...trace, x0: day, y: [...y, y.at(-1)] };
}

// A chart is drawn when it is first shown: a hidden one has no width, and may never be looked at.
function drawShownCharts() {
  for (const chart of document.querySelectorAll(".chart")) {
    if (chart.closest("[hidden]")) continue;
    const source = chart.querySelector(":scope > script");
    if (source) {
      source.remove();
      chart.figure = source.textContent;
      draw(chart);
    } else if (chart.querySelector(".main-svg").clientWidth !== chart.clientWidth) {
      Plotly.Plots.resize(chart);
    }
  }
}

for (const select of document.querySelectorAll(".choice > label > select")) {
  select.addEventListener("change", () => {
    const options = select.closest(".choice").querySelectorAll(":scope > .option");
    options.forEach((option, index) => (option.hidden = index !== select.selectedIndex));
    drawShownCharts();
  });
}

for (const days of document.querySelectorAll(".days")) {
  const select = days.querySelector("select");
  select.addEventListener("change", () => {
    days.querySelector(".figures").textContent = select.selectedOptions[0].dataset.figures;
    days.querySelectorAll(".chart").forEach(draw);
  });
  for (const button of days.querySelectorAll(":scope > button")) {
    button.addEventListener("click", () => {
      const index = select.selectedIndex + Number(button.dataset.by);
      select.selectedIndex = Math.max(0, Math.min(select.length - 1, index));
      select.dispatchEvent(new Event("change"));
    });
  }
}

// The first click on a heading puts the largest on top. Cells without a number come last.
for (const heading of document.querySelectorAll(".sortable thead th")) {
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.ariaSort === "descending" ? 1 : -1;
    for (const other of heading.parentNode.children) other.ariaSort = null;
    heading.ariaSort = sign < 0 ? "descending" : "ascending";
    const text = (row) => row.cells[heading.cellIndex].textContent;
    const value = (row) => Number(text(row).replace("−", "-").replace(/[,%]/g, ""));
    const order = (a, b) =>
      isNaN(value(a)) - isNaN(value(b)) ||
      sign * (value(a) - value(b) || text(a).localeCompare(text(b), "en", { numeric: true }));
    body.append(...[...body.rows].sort(order));
  });
}
drawShownCharts();
