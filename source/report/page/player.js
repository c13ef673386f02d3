// Shows the film: a panel and a profile for each chosen species, at the chosen time.
/* global FlatCamera, Painter, Panel, Plot, Scale, SolidCamera, append, borders, brief, chains, clip, element,
   emptyShape, profileAcross, slice, span, sweep, valueAt */
/* exported Player */
"use strict";

/** No species can have this name. */
const regionsName = "(regions)";

class Player {
  /** The `labels` are those of the axes. */
  constructor(film, labels) {
    Object.assign(this, {film, labels, painter: new Painter(), panels: [], plots: [], sweeps: new Map()});
    this.hasHistory = film.times.length > 1;
    this.addControls();
    this.setUp();
  }

  addControls() {
    const {film} = this;
    this.choices = [...film.names, ...film.regions.size > 1 ? [regionsName] : []].map((name, i) => {
      const label = append(element("species"), "label");
      const box = Object.assign(append(label, "input"), {type: "checkbox", value: name, checked: i < 6});
      label.append(" " + (name === regionsName ? "regions" : name));
      return box;
    });
    element("species").hidden = this.choices.length === 1;
    element("timing").hidden = !this.hasHistory;
    element("fixed").parentNode.hidden = !this.hasHistory || film.nAxes === 1;
    element("together").parentNode.hidden = film.names.length === 1;
    element("cutting").hidden = film.nAxes < 3;
    element("view").value = film.isSolid ? "open" : "outside";
    element("time").max = film.times.length - 1;
    element("time").value = film.times.length - 1;

    for (const id of ["species", "together", "view", "normal"])
      element(id).addEventListener("change", () => this.setUp());
    for (const id of ["time", "depth", "mesh", "logarithmic", "fixed"])
      element(id).addEventListener("input", () => this.show());
    element("line").addEventListener("change", () => {
      const ends = element("line").value.split(";").map(point => point.split(",").map(parseFloat));
      if (ends.length === 2 && ends.every(point => point.length === 2 && point.every(Number.isFinite)))
        this.setLine(ends);
      this.show();
    });
    element("play").addEventListener("click", () => this.togglePlaying());
    window.addEventListener("resize", () => this.draw());
  }

  togglePlaying() {
    const slider = element("time");
    element("play").textContent = this.timer ? "Play" : "Pause";
    this.timer = this.timer ? clearInterval(this.timer) : setInterval(() => {
      slider.value = (Number(slider.value) + 1) % this.film.times.length;
      this.show();
      if (slider.value === slider.max)
        this.togglePlaying();
    }, Math.max(5000 / this.film.times.length, 40));
  }

  /** Makes the camera, the panels and the plots for the chosen view. */
  setUp() {
    const {film, labels} = this;
    const view = element("view").value;
    const normal = Number(element("normal").value);
    if (this.cameraFor !== view + normal) {
      this.cameraFor = view + normal;
      this.camera = film.nAxes === 1 ?
        new FlatCamera([film.box[0], [film.times[0], film.times[film.times.length - 1]]], [0, 1], [labels[0], "t"]) :
        film.nAxes === 2 ? new FlatCamera(film.box, [0, 1], labels, true) :
          view === "slice" ? new FlatCamera(film.box, [0, 1, 2].filter(axis => axis !== normal), labels, true) :
            new SolidCamera(film.box, labels);
      this.line = null;
    }
    for (const id of ["normal", "depth"])
      element(id).disabled = view === "outside";
    this.hasLine = this.camera.isFlat && film.nAxes > 1 && film.dimension === film.nAxes;
    element("line").parentNode.hidden = !this.hasLine;
    if (this.hasLine && !this.line)
      this.setLine(this.tellingLine());

    const names = this.choices.filter(box => box.checked).map(box => box.value);
    element("stage").replaceChildren();
    this.panels = (film.nAxes > 1 || this.hasHistory ? names : []).map(name =>
      Object.assign(new Panel(element("stage"), name === regionsName ? "Regions" : name), {name}));
    this.panels.forEach(panel => this.listenTo(panel));

    this.plots.forEach(plot => plot.remove());
    const plotted = this.camera.isFlat ? names.filter(name => name !== regionsName) : [];
    const groups = element("together").checked && plotted.length > 0 ? [plotted] : plotted.map(name => [name]);
    this.plots = groups.map(group => Object.assign(new Plot(element("profiles"), group.join(", ")), {group}));
    element("profiling").hidden = !this.camera.isFlat;
    element("profiling").style.order = film.nAxes === 1 ? -1 : 0;
    for (const [id, n] of [["stage", this.panels.length], ["profiles", this.plots.length]])
      element(id).style.setProperty("--columns", n === 4 ? 2 : Math.min(n, 3));
    element("figure").classList.toggle("pair", this.panels.length === 1 && this.plots.length === 1);
    this.show();
  }

  /** Finds a line through the middle, or on an axis, along which the first species varies much at the end. */
  tellingLine() {
    const {film, camera: {axes}} = this;
    const last = film.times.length - 1;
    const [shape] = this.shapesOf(last, film.names.find(name => film.isEverywhere(name)) || film.names[0]);
    const lineAlong = (k, place) => film.box[axes[k]].map(end => k === 0 ? [end, place] : [place, end]);
    const middle = k => film.extent(axes[k], last).reduce((low, high) => (low + high) / 2);
    const variation = line => {
      const [low, high] = span(profileAcross(shape, axes, ...line).map(([, value]) => value));
      return high - low;
    };
    return [lineAlong(0, middle(1)), lineAlong(1, middle(0)), lineAlong(0, 0), lineAlong(1, 0)]
      .reduce((best, line) => variation(line) > 1.3 * variation(best) ? line : best);
  }

  setLine(ends) {
    if (String(ends[0]) === String(ends[1]))
      return;
    // The ends are rounded as they are shown, to about a pixel.
    this.line = ends.map(point => point.map((value, k) => {
      const step = 10 ** Math.floor(Math.log10((this.camera.window[k][1] - this.camera.window[k][0]) / 300));
      return Number((Math.round(value / step) * step).toPrecision(12));
    }));
    element("line").value = this.line.map(point => point.map(value => brief(value, 12)).join(", ")).join("; ");
  }

  listenTo(panel) {
    const {canvas} = panel;
    const pixelOf = event => [event.offsetX, event.offsetY];
    let [first, last] = [null, null];
    canvas.addEventListener("pointerdown", event => {
      first = last = pixelOf(event);
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("lostpointercapture", () => first = null);
    canvas.addEventListener("pointermove", event => {
      if (!first)
        return this.readOut(panel, pixelOf(event));
      if (this.hasLine && !event.shiftKey) {
        this.setLine([first, pixelOf(event)].map(pixel => this.camera.unproject(pixel, panel.frame)));
        this.show();
      } else {
        this.camera.drag(last, pixelOf(event), panel.frame);
        this.draw();
      }
      last = pixelOf(event);
    });
    // The wheel alone scrolls the page. A pinch arrives with the control key.
    canvas.addEventListener("wheel", event => {
      if (!event.ctrlKey)
        return;
      event.preventDefault();
      this.camera.zoom(1.2 ** -Math.sign(event.deltaY), pixelOf(event), panel.frame);
      this.draw();
    }, {passive: false});
    canvas.addEventListener("dblclick", () => {
      this.camera.reset();
      this.draw();
    });
  }

  /** Says what lies under the pointer. */
  readOut(panel, pixel) {
    const {camera} = this;
    const point = camera.isFlat && camera.unproject(pixel, panel.frame);
    const values = this.panels.filter(({scene}) => point && scene.scale)
      .map(({name, scene}) => [name, valueAt(scene.shapes[0], camera.axes, point)])
      .filter(([, value]) => !Number.isNaN(value));
    element("readout").textContent = values.length === 0 ? "" :
      [...point.map((value, k) => [camera.labels[camera.axes[k]], value]), ...values]
        .map(([name, value]) => `${name} = ${brief(value, 3)}`).join(", ");
  }

  /** The cut lies a hair off the slider's place, so that it meets cells even at the ends. */
  plane() {
    const axis = Number(element("normal").value);
    const [low, high] = this.film.box[axis];
    const place = low + (high - low) * (0.5 + 0.9999 * (Number(element("depth").value) / 100 - 0.5));
    // What is cut away faces the first position of the camera.
    const sign = axis === 1 ? -1 : 1;
    return {normal: [0, 1, 2].map(k => k === axis ? sign : 0), offset: sign * place, axis,
      place: low + (high - low) * Number(element("depth").value) / 100};
  }

  /** The shapes that show a species in the chosen view. */
  shapesOf(index, name) {
    const {film} = this;
    const view = film.nAxes === 3 ? element("view").value : "outside";
    if (film.nAxes === 1) {
      if (!this.sweeps.has(name))
        this.sweeps.set(name, sweep(film.times.map((_, i) => film.shape(i, name)), film.times));
      return [this.sweeps.get(name)];
    }
    if (view === "outside")
      return [film.shape(index, name)];
    const cut = slice(film.shape(index, name, true), this.plane());
    return view === "slice" ? [cut] :
      [clip(film.shape(index, name), this.plane()), ...cut.corners === 3 ? [cut] : []];
  }

  /** Lines over the colours: the first outline, the borders of regions, the front, and where profiles are taken. */
  marksOn(index, whole) {
    const {film, camera} = this;
    const segment = (ends, style) => ({lines: [0, 1], ...style, shape: {points: ends.flatMap(([x, y]) =>
      [0, 1, 2].map(axis => axis === camera.axes[0] ? x : axis === camera.axes[1] ? y : 0))}});
    const outline = shape => ({shape, lines: shape.corners === 2 ? shape.cells : borders(shape)});
    const marks = [];
    if (film.nAxes === 2 && index > 0 && JSON.stringify(film.pictures[0].pieces[0].axes) !==
        JSON.stringify(film.pictures[index].pieces[0].axes))
      marks.push({...this.firstOutline = this.firstOutline || outline(film.shape(0)), colour: "#aab4bf"});
    if (film.nAxes > 1 && film.regions.size > 1 && whole.corners === 3)
      marks.push({...outline(whole), colour: "#1d2733"});
    marks.push({shape: whole, lines: whole.front, colour: "#ff3b1f"});
    if (film.nAxes === 1 || this.hasLine)
      marks.push(segment(this.hasLine ? this.line : film.box[0].map(x => [x, film.times[index]]),
        {colour: "#ff7f50", dashes: [5, 4], lineWidth: 1.3, needsArea: this.hasLine}));
    return marks;
  }

  show() {
    const {film, camera} = this;
    const index = Number(element("time").value);
    const isLogarithmic = element("logarithmic").checked;
    const whole = camera.isFlat || this.panels.some(({name}) => name === regionsName) ?
      this.shapesOf(index, null) : [emptyShape(3)];
    const marks = camera.isFlat ? this.marksOn(index, whole[0]) : [];
    const scaledTo = element("fixed").checked || film.nAxes === 1 ? undefined : index;
    for (const panel of this.panels) {
      const shapes = panel.name === regionsName ? whole : this.shapesOf(index, panel.name);
      panel.scene = {shapes, marks: marks.filter(mark => !mark.needsArea || shapes[0].corners === 3),
        ...panel.name === regionsName ? {regions: film.regions} : {
          ground: camera.isFlat && !film.isEverywhere(panel.name) ? whole[0] : null,
          scale: new Scale(film.range(panel.name, scaledTo), isLogarithmic)}};
    }
    this.draw();
    this.showProfiles(index, isLogarithmic);

    const {axis, place} = this.plane();
    element("clock").textContent = "t = " + brief(film.times[index]);
    element("place").textContent = element("view").value === "outside" ? "" :
      `${this.labels[axis]} = ${brief(place, 3)}`;
    element("caption").textContent = [
      film.nAxes === 1 && this.hasHistory && "Time runs upwards in the coloured pictures.",
      marks.some(mark => mark.colour === "#aab4bf") && "The grey line is the first outline.",
      camera.isStretched && "The domain is thin, so its axes have different scales.",
      film.isThinned(index) && "The mesh is thinned out here; solution.pvd has all of it.",
      this.panels.length > 0 && (this.hasLine ? "Drag to draw the line of the profiles, or with Shift to move." :
        camera.isFlat ? "Drag to move." : "Drag to turn.") + " Scroll with Ctrl to zoom, and double-click to go back.",
    ].filter(Boolean).join(" ");
  }

  draw() {
    for (const panel of this.panels)
      panel.draw(panel.scene, this.camera, this.painter, element("mesh").checked);
  }

  /** Along the x-axis in 1D, along the line across an area, and along the length of a curve. */
  profileOf(index, name) {
    const {film} = this;
    const shape = film.nAxes === 1 ? film.shape(index, name) :
      (index === Number(element("time").value) ? this.panels.find(panel => panel.name === name).scene.shapes :
        this.shapesOf(index, name))[0];
    if (shape.corners === 3) {
      const [from, to] = this.line;
      const k = from[1] === to[1] ? 0 : from[0] === to[0] ? 1 : -1;
      const points = profileAcross(shape, this.camera.axes, from, to);
      return k < 0 ? {points, abscissa: "distance along the line",
        extent: [0, Math.hypot(to[0] - from[0], to[1] - from[1])]} :
        {points: points.map(([s, value]) => [from[k] + s * Math.sign(to[k] - from[k]), value]),
          abscissa: this.labels[this.camera.axes[k]], extent: [from[k], to[k]].sort((a, b) => a - b)};
    }
    let length = 0;
    const placeOf = (node, before = node) => film.nAxes === 1 ? shape.points[3 * node] :
      length += Math.hypot(...[0, 1, 2].map(axis => shape.points[3 * node + axis] - shape.points[3 * before + axis]));
    const points = shape.corners < 2 ? [] : chains({...shape, regions: []}).flatMap(({nodes}) =>
      [...[...nodes[0] === nodes[1] ? [nodes[0]] : nodes].map((node, i) =>
        [placeOf(node, nodes[i - 1]), shape.values[node]]), [placeOf(nodes[0]), null]]);
    return film.nAxes === 1 ? {points, abscissa: this.labels[0], extent: film.box[0]} :
      {points, abscissa: "length along the curve"};
  }

  /** In 1D a few other times lie faintly behind the chosen one. */
  showProfiles(index, isLogarithmic) {
    const {times, nAxes} = this.film;
    const withGaps = ({points}) => points.map(([x, value]) => [x, Number.isFinite(value) ? value : null]);
    const others = nAxes > 1 ? [] : [...new Set([0, 1, 2, 3, 4, 5].map(k => Math.round(k * (times.length - 1) / 5)))];
    for (const plot of this.plots) {
      const profiles = plot.group.map(name => this.profileOf(index, name));
      const {abscissa, extent} = profiles[0];
      plot.show([
        ...profiles.flatMap((profile, i) => profile.abscissa !== abscissa ? [] :
          [{label: plot.group[i], points: withGaps(profile), marks: nAxes === 1 && element("mesh").checked}]),
        ...others.flatMap(other => plot.group.map(name =>
          ({note: `${name} at t = ${brief(times[other])}`, points: withGaps(this.profileOf(other, name))}))),
      ], {abscissa, extent, logarithmic: isLogarithmic ? "y" : ""});
    }
  }
}
