// Curves over one axis, drawn by Chart.js.
/* global Chart, Scale, brief, labelled, palette, roundTicks, span */
/* exported Plot */
"use strict";

Chart.defaults.color = "#1d2733";
Chart.defaults.font.family = "system-ui, sans-serif";

class Plot {
  constructor(parent, title) {
    const holder = Object.assign(parent.appendChild(document.createElement("div")), {className: "plot"});
    this.chart = new Chart(holder.appendChild(document.createElement("canvas")), {type: "scatter", options: {
      animation: false,
      maintainAspectRatio: false,
      interaction: {mode: "nearest", intersect: false},
      plugins: {
        title: {display: true, text: title, font: {size: 15, weight: 600}},
        legend: {position: "bottom",
          labels: {boxWidth: 8, boxHeight: 8, usePointStyle: true, filter: ({text}) => text !== ""}},
        tooltip: {callbacks: {label: ({dataset, raw}) =>
          `${dataset.label || dataset.note}: ${brief(raw.y, 7)} at ${brief(raw.x)}`}},
      },
    }});
    this.chart.canvas.setAttribute("role", "img");
    this.chart.canvas.setAttribute("aria-label", title);
  }

  /**
   * A curve has a `label` and `points`, which are pairs, and may have a `colour`, or `marks` on its points. One
   * with only a `note` is faint, and stays out of the legend. `logarithmic` holds the names of such axes.
   */
  show(curves, {abscissa = "t", logarithmic = "", extent} = {}) {
    const axis = (name, k) => {
      const values = curves.flatMap(({points}) => points.filter(point => point[1] !== null).map(point => point[k]));
      const isLogarithmic = logarithmic.includes(name) && values.some(value => value > 0);
      const scale = new Scale(k === 0 && extent || span(values.filter(value => !isLogarithmic || value > 0)),
        isLogarithmic);
      const grace = k === 1 || curves.some(curve => curve.marks) ? 0.04 : 0;
      const factor = (scale.high / scale.low) ** grace;
      const margin = grace * (scale.high - scale.low);
      const [min, max] = isLogarithmic ? [scale.low / factor, scale.high * factor] :
        [scale.low - margin, scale.high + margin];
      const ticks = new Map(labelled(roundTicks(min, max, 7, isLogarithmic)));
      return {type: isLogarithmic ? "logarithmic" : "linear", min, max,
        title: {display: k === 0, text: abscissa, font: {style: "italic", size: 13}},
        grid: {color: "#e8ecf0"},
        ticks: {maxRotation: 0, callback: value => ticks.get(value)},
        afterBuildTicks: built => {
          built.ticks = [...ticks.keys()].map(value => ({value}));
        }};
    };
    const scales = {x: axis("x", 0), y: axis("y", 1)};
    const fits = (name, value) => value !== null && (scales[name].type === "linear" || value > 0);
    this.chart.data.datasets = curves.map(({label = "", note, points, colour, marks}, i) => {
      const ink = colour || (note ? "#c5ced8" : palette[i % palette.length]);
      const round = colour || note ? 0 : Math.floor(i / palette.length) % 4;
      const data = points.map(([x, y]) => ({x, y: fits("x", x) && fits("y", y) ? y : null}));
      const isAlone = k => [k - 1, k + 1].every(other => (data[other]?.y ?? null) === null);
      return {label, note, data, borderColor: ink, backgroundColor: ink, showLine: true,
        borderDash: [[], [6, 3], [2, 2], [9, 3, 2, 3]][round],
        pointStyle: ["circle", "triangle", "rect", "star"][round],
        borderWidth: note ? 1 : 2,
        pointRadius: data.map((_, k) => marks || isAlone(k) ? (note ? 2 : 3.5) : 0)};
    });
    this.chart.options.scales = scales;
    const nLabels = curves.filter(curve => curve.label).length;
    this.chart.options.plugins.legend.display = nLabels > 1 && nLabels < 40;
    this.chart.update();
  }

  remove() {
    const holder = this.chart.canvas.parentNode;
    this.chart.destroy();
    holder.remove();
  }
}
