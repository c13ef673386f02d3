// Fills the page. Text from the run goes in as text, and never as markup.
/* global Film, Player, Plot, brief, viridis */
/* exported element, append */
"use strict";

const element = id => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const pictures = JSON.parse(element("pictures").textContent);
const {summary, statistics} = data;
const species = Object.keys(summary.species || {});
const quantities = Object.keys(summary.quantities || {});
const isSteady = summary.integrator === "steady";

function append(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), {textContent: text});
}

/** The value of a key whose name occurs once, without the comment that gives its default. */
function parameter(key) {
  return data.parameters.match(new RegExp(`^ *set ${key} *= *([^#\\n]*)`, "m"))?.[1].trim() || "";
}

const nTurnedAxes = {cylindrical: 1, spherical: 2}[parameter("Symmetry")] || 0;
const labels = [nTurnedAxes > 0 ? "x (radius)" : "x", "y", "z"];
const sizeName = (["Size", "Length", "Area", "Volume"][Number(parameter("Dimension")) + nTurnedAxes] || "Size") +
  " of the domain";

function describeRun() {
  document.title = element("title").textContent = data.title;
  const status = summary.status[0].toUpperCase() + summary.status.slice(1);
  element("outcome").textContent = isSteady && summary.status === "finished" ? "This is the steady state." :
    `${status} at t = ${brief(summary.time, 6)}.`;
  if (summary.message)
    append(element("notes"), "p", summary.message).className = "failure";
  for (const warning of summary.warnings)
    append(element("notes"), "p", "Warning: " + warning);
  // The run warns only of a far coarser mesh, but an answer can be off by several times the estimate.
  for (const [name, {estimated_error: error, l2_norm: norm}] of Object.entries(summary.species || {}))
    if (error > 0.01 * norm)
      append(element("coarse"), "p", `The mesh is coarse for ${name}: its error in space is estimated at ` +
        `${brief(100 * error / norm, 2)}%, and may be several times that. Compare with a finer mesh.`);
  element("parameters").textContent = data.parameters;

  for (const [name, value] of [...Object.entries(summary.quantities || {}), [sizeName, summary.measure],
    ...species.map(name => [`L2 error of ${name}`, summary.species[name].l2_error])])
    if (typeof value === "number") {
      const figure = append(element("answers"), "div");
      append(figure, "dt", name);
      append(figure, "dd", brief(value, 5));
    }

  const keys = [...new Set(species.flatMap(name => Object.keys(summary.species[name])))];
  const head = append(element("figures"), "tr");
  for (const key of species.length > 0 ? ["at the end", ...keys] : [])
    append(head, "th", key.replace("_", " ").replace("l2", "L2"));
  for (const name of species) {
    const row = append(element("figures"), "tr");
    for (const value of [name, ...keys.map(key => summary.species[name][key])])
      append(row, "td", typeof value === "number" ? brief(value, 5) : value || "");
  }
}

/** Makes plots from pairs of a title and its curves, and draws them again when a check box changes. */
function addPlots(parent, contents, optionsNow, boxes = []) {
  for (const [title, curves] of contents) {
    const plot = new Plot(element(parent), title);
    const show = () => plot.show(curves, optionsNow(title));
    boxes.forEach(id => element(id).addEventListener("input", show));
    show();
  }
}

function curveOf(key, label = key) {
  return {label, points: statistics[key].map((y, i) => [statistics.time[i], y])};
}

function plotHistory() {
  const probes = Object.keys(statistics).filter(key => /^(probe|fixed)\d+_/.test(key));
  // Species may differ in size by orders, so each has its own plots unless they are many.
  const groups = species.length > 8 ? [species] : species.map(name => [name]);
  const about = (what, group) => group.length === 1 ? `${what} of ${group[0]}` : what;
  const contents = [
    ...quantities.filter(key => key in statistics).map(key => [key, [curveOf(key)]]),
    [sizeName, [curveOf("measure", sizeName)]],
    ...groups.map(group => [about("Probes", group), probes
      .filter(key => group.includes(key.replace(/^[^_]*_/, ""))).map(key => curveOf(key))]),
    ...groups.flatMap(group => [
      [about("Mass", group), group.map(name => curveOf("mass_" + name, name))],
      [about("Extremes", group), group.flatMap(name =>
        ["max", "min"].map(end => curveOf(`${end}_${name}`, `${end} ${name}`)))]]),
  ];
  element("history").hidden = false;
  addPlots("plots", contents.filter(([, curves]) => curves.length > 0),
    () => ({logarithmic: ["x", "y"].filter(axis => element("logarithmic-" + axis).checked).join()}),
    ["logarithmic-x", "logarithmic-y"]);
}

/** Plots profiles.csv, with a curve for each time. */
function plotListedProfiles() {
  const {time, distance} = data.profiles;
  const times = [...new Set(time)];
  const colourOf = k => viridis[Math.round((viridis.length - 2) * (1 - k / Math.max(times.length - 1, 1)))];
  const contents = Object.keys(data.profiles).filter(key => !["time", "distance", "x", "y", "z"].includes(key))
    .map(key => [key, times.map((t, k) => ({label: "t = " + brief(t), colour: colourOf(times.length > 1 ? k : 1),
      points: time.flatMap((own, i) => own === t ? [[distance[i], data.profiles[key][i]]] : [])}))]);
  element("listed").hidden = false;
  element("listed").querySelector("h2").textContent = "Along the line through " + parameter("Profile");
  addPlots("listed-plots", contents,
    () => ({abscissa: "distance along the line", logarithmic: element("logarithmic").checked ? "y" : ""}),
    ["logarithmic"]);
}

function describeSolver() {
  const overPictures = key => [{label: key,
    points: pictures.filter(picture => key in picture).map(picture => [picture.time, picture[key]])}];
  element("effort").textContent = `The mesh has ${summary.nodes} nodes` +
    (summary.remeshings > 0 ? `, and was replaced ${summary.remeshings} times. ` : ". ") +
    (isSteady ? "The steady solve took" :
      `The integrator ${summary.integrator} took ${summary.steps} steps, with ${summary.rejected_steps} rejected, in`) +
    ` ${brief(summary.seconds.time_loop, 2)} s.`;
  if (statistics.time?.length > 1)
    addPlots("solver-plots", [
      ["Step size", [{label: "step", points: curveOf("step_size").points.slice(1)}]],
      ["Worst cell quality (1 is regular)", overPictures("quality")],
      ...summary.remeshings > 0 ? [["Nodes", overPictures("nodes")]] : [],
    ].filter(([, [curve]]) => curve.points.length > 0), title => ({logarithmic: title === "Step size" ? "y" : ""}));
}

function showStudy({title, table, abscissa, curves}) {
  element("study").hidden = false;
  element("study").querySelector("h2").textContent = title;
  element("study").querySelector("pre").textContent = table;
  addPlots("study-plot", [["Error", curves.map(([label, points]) => ({label, points, marks: true}))]],
    () => ({abscissa, logarithmic: "xy"}));
}

describeRun();
if (data.study)
  showStudy(data.study);
if (species.length > 0 && pictures.length > 0) {
  element("player").hidden = false;
  new Player(new Film(pictures, species), labels);
  // Pictures are spread up to Time/End, which a run that stops on a condition may never come near.
  element("sparse").hidden = !(summary.status === "finished" && !isSteady &&
    pictures.length < Math.min(Number(parameter("Frames")), 50) / 4);
}
// The folder may hold the profiles of an earlier run.
if (species.length > 0 && data.profiles.time && parameter("Profile"))
  plotListedProfiles();
if (species.length > 0 && statistics.time?.length > 1)
  plotHistory();
describeSolver();
