/* global Chart */
"use strict";

/** The page of a sweep: any column of its table against any that was varied. */
(function () {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const statusColumn = data.varied;
  const finished = data.runs.filter((run) => run.fields[statusColumn] === "finished");
  const colours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];
  const maxLegendEntries = 21;
  const maxTableRows = 2000;

  const toNumber = (text) => (text === "" ? NaN : Number(text));
  const short = (number) => String(Number(number.toPrecision(6)));

  function add(parent, tag, text = "") {
    const element = parent.appendChild(document.createElement(tag));
    element.textContent = text;
    return element;
  }

  function describe(run, without = -1) {
    return data.columns.slice(0, data.varied).map((name, k) => `${name} = ${run.fields[k]}`)
      .filter((_, k) => k !== without).join(", ");
  }

  function showNotes() {
    const counts = new Map();
    data.runs.forEach((run, index) => {
      const status = run.fields[statusColumn];
      counts.set(status, (counts.get(status) || 0) + 1);
      const title = `Run ${index + 1} (${describe(run)}): `;
      if (status === "failed") add(byId("notes"), "p", title + run.message).className = "failure";
      for (const warning of run.warnings) add(byId("notes"), "p", title + warning);
    });
    document.title = byId("title").textContent = `A sweep of ${data.title}`;
    byId("outcome").textContent = [...counts].map(([status, n]) => `${n} ${status}`).join(", ") +
      ". The plot shows the finished runs at their end.";
  }

  function showTable() {
    const table = document.querySelector("table");
    const header = add(table, "tr");
    for (const name of ["run", ...data.columns]) add(header, "th", name);
    data.runs.slice(0, maxTableRows).forEach((run, index) => {
      const row = add(table, "tr");
      row.className = run.fields[statusColumn];
      const link = add(add(row, "td"), "a", index + 1);
      if (run.hasReport) link.href = `${run.folder}/report.html`;
      run.fields.forEach((text, k) => {
        add(row, "td", k > statusColumn && Number.isFinite(toNumber(text)) ? short(Number(text)) : text);
      });
    });
    if (data.runs.length > maxTableRows) add(byId("table"), "p", "sweep.csv has the other rows.");
  }

  /** The values of a column, if they are all numbers. */
  function numbersIn(column) {
    const numbers = data.runs.map((run) => toNumber(run.fields[column]));
    return numbers.every(Number.isFinite) ? numbers : null;
  }

  /** One curve for each combination of the other varied values. */
  function curves(against, quantity) {
    const isNumeric = numbersIn(against) !== null;
    const byLabel = new Map();
    for (const run of finished) {
      const label = describe(run, against);
      const y = toNumber(run.fields[quantity]);
      if (!byLabel.has(label)) byLabel.set(label, []);
      byLabel.get(label).push({
        x: isNumeric ? Number(run.fields[against]) : run.fields[against],
        y: Number.isFinite(y) ? y : null,
      });
    }
    return [...byLabel].map(([label, points], k) => ({
      label,
      data: isNumeric ? points.sort((a, b) => a.x - b.x) : points,
      showLine: isNumeric,
      pointRadius: isNumeric ? 3 : 6,
      borderColor: colours[k % colours.length],
      backgroundColor: colours[k % colours.length],
      borderDash: [[], [7, 4], [2, 3]][Math.floor(k / colours.length) % 3],
      borderWidth: 2,
    }));
  }

  /** A logarithmic axis is offered only where it would hide no point. */
  function axis(box, values, title) {
    box.disabled = !values.every((value) => value === null || value > 0);
    const isLogarithmic = box.checked && !box.disabled;
    const leading = (value) => Math.round(value / 10 ** Math.floor(Math.log10(value) + 1e-9));
    return {
      type: isLogarithmic ? "logarithmic" : "linear",
      title: { display: true, text: title },
      ticks: {
        callback: (value, _, ticks) =>
          (isLogarithmic && ticks.length > 12 && ![1, 3].includes(leading(value)) ? "" :
            String(Number(value.toPrecision(12)))),
      },
    };
  }

  let chart = null;

  function draw() {
    const against = Number(byId("against").value);
    const quantity = Number(byId("quantity").value);
    const datasets = curves(against, quantity);
    const points = datasets.flatMap((curve) => curve.data);
    const numbers = numbersIn(against);
    const x = axis(byId("log-x"), numbers || [0], data.columns[against]);
    if (!numbers) {
      const labels = [...new Set(data.runs.map((run) => run.fields[against]))];
      Object.assign(x, { type: "category", labels, offset: true, ticks: {} });
    }
    if (chart) chart.destroy();
    chart = new Chart(byId("plot"), {
      type: "line",
      data: { datasets },
      options: {
        animation: false,
        maintainAspectRatio: false,
        scales: { x, y: axis(byId("log-y"), points.map((point) => point.y), data.columns[quantity]) },
        plugins: {
          legend: { display: data.varied > 1 && datasets.length <= maxLegendEntries },
          tooltip: { callbacks: { label: (item) => `${item.dataset.label} ${short(item.raw.y)}` } },
        },
      },
    });
  }

  function suggestScale() {
    const numbers = numbersIn(Number(byId("against").value)) || [0];
    const [least, most] = [Math.min, Math.max].map((pick) => numbers.reduce((a, b) => pick(a, b)));
    byId("log-x").checked = least > 0 && most >= 100 * least;
  }

  function showPlot() {
    data.columns.forEach((name, k) => {
      if (k !== statusColumn) add(byId(k < statusColumn ? "against" : "quantity"), "option", name).value = k;
    });

    // The user's own quantities come last, and are the likeliest to be wanted.
    const last = data.columns.length - 1;
    const firstMass = data.columns.findIndex((name, k) => k > statusColumn && name.startsWith("mass_"));
    byId("quantity").value = data.columns[last].startsWith("max_") ? firstMass : last;
    byId("against").addEventListener("change", suggestScale);
    for (const id of ["quantity", "against", "log-x", "log-y"]) byId(id).addEventListener("change", draw);
    suggestScale();
    draw();
  }

  showNotes();
  showTable();
  if (finished.length > 0) showPlot();
  else byId("controls").style.display = byId("frame").style.display = "none";
})();
