"use strict";

const CONFIG = {
  responsive: true,
  displaylogo: false,
  doubleClick: "reset+autosize",
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
};

// A chart is drawn when it is first shown: a hidden one has no width, and may never be looked at.
function drawShownCharts() {
  for (const chart of document.querySelectorAll(".chart")) {
    if (chart.closest("[hidden]")) continue;
    const source = chart.querySelector(":scope > script");
    if (source) {
      source.remove();
      const { data, layout } = JSON.parse(source.textContent);
      Plotly.newPlot(chart, data, layout, CONFIG);
    } else if (chart.querySelector(".main-svg").clientWidth !== chart.clientWidth) {
      Plotly.Plots.resize(chart);
    }
  }
}

for (const select of document.querySelectorAll("select")) {
  select.addEventListener("change", () => {
    const options = select.closest(".choice").querySelectorAll(":scope > .option");
    options.forEach((option, index) => (option.hidden = index !== select.selectedIndex));
    drawShownCharts();
  });
}
drawShownCharts();
