"use strict";

const PLOT_SETTINGS = { displayModeBar: false, showTips: false, typesetMath: false };
const picker = document.getElementById("picker");
const visiblePlots = () => [...document.querySelectorAll(".plot")].filter((plot) => plot.offsetParent !== null);

// Charts are drawn when they first show: a page for nine divisions holds some two hundred.
function drawCharts() {
  return Promise.all(
    visiblePlots().map((plot) => {
      if (plot.data) return Plotly.relayout(plot, { width: plot.clientWidth });
      const figure = JSON.parse(plot.nextElementSibling.textContent);
      return Plotly.newPlot(plot, figure.data, figure.layout, PLOT_SETTINGS);
    }),
  );
}

async function show() {
  delete document.body.dataset.ready;
  for (const panel of picker ? document.querySelectorAll("[data-panel]") : []) {
    panel.hidden = picker.value !== "all" && picker.value !== panel.dataset.panel;
  }
  await drawCharts();
  document.body.dataset.ready = "true";
}

// Paper gets the full-width layout, scaled down, whatever the size of the window.
function layOutForPaper(printing) {
  document.body.classList.toggle("printing", printing);
  for (const details of document.querySelectorAll("details")) details.open ||= printing;
  drawCharts();
}

picker?.addEventListener("change", show);
window.addEventListener("resize", drawCharts);
window.addEventListener("beforeprint", () => layOutForPaper(true));
window.addEventListener("afterprint", () => layOutForPaper(false));
show();
