// Cameras take points to a panel's `frame`, in pixels, and draw the axes. All panels share one.
/* global labelled, roundTicks */
/* exported FlatCamera, SolidCamera, write, stroke */
"use strict";

function write(pen, text, x, y, textAlign = "center", font = "12px", maxWidth = undefined) {
  Object.assign(pen, {textAlign, textBaseline: "middle", fillStyle: "#1d2733", font: font + " system-ui, sans-serif"});
  pen.fillText(text, x, y, maxWidth);
}

/** Each of the `paths` is a list of points on the screen. */
function stroke(pen, paths, strokeStyle, {lineWidth = 1, dashes = []} = {}) {
  Object.assign(pen, {strokeStyle, lineWidth}).setLineDash(dashes);
  pen.beginPath();
  for (const path of paths)
    path.forEach(([x, y], i) => pen[i === 0 ? "moveTo" : "lineTo"](x, y));
  pen.stroke();
}

/** Looks at the plane of two `axes` of a `box`. */
class FlatCamera {
  constructor(box, axes, labels, keepsShape) {
    const sizes = axes.map(axis => box[axis][1] - box[axis][0]);
    const longest = Math.max(...sizes) || 1;
    this.axes = axes;
    this.labels = labels;
    this.isFlat = true;
    /** A thin domain would be a line at its true shape. */
    this.isStretched = keepsShape && Math.min(...sizes) > 0 && longest > 12 * Math.min(...sizes);
    this.whole = axes.map((axis, k) => {
      const margin = sizes[k] > 0 ? (keepsShape ? 0.03 : 0) * sizes[k] : 0.1 * longest;
      return [box[axis][0] - margin, box[axis][1] + margin];
    });
    const [width, height] = this.whole.map(([low, high]) => high - low);
    this.aspect = !keepsShape ? 1.4 : this.isStretched ? 3 ** Math.sign(width - height) : width / height;
    this.reset();
  }

  reset() {
    this.window = this.whole;
  }

  project(point, frame) {
    const [[x0, x1], [y0, y1]] = this.window;
    return [frame.left + frame.width * (point[this.axes[0]] - x0) / (x1 - x0),
      frame.top + frame.height * (y1 - point[this.axes[1]]) / (y1 - y0), 0];
  }

  /** The two coordinates of a place on the screen. */
  unproject([x, y], frame) {
    const [[x0, x1], [y0, y1]] = this.window;
    return [x0 + (x1 - x0) * (x - frame.left) / frame.width, y1 - (y1 - y0) * (y - frame.top) / frame.height];
  }

  /** Projects two coordinates. */
  place([x, y], frame) {
    return this.project({[this.axes[0]]: x, [this.axes[1]]: y}, frame);
  }

  drag(from, to, frame) {
    const [a, b] = [from, to].map(pixel => this.unproject(pixel, frame));
    this.window = this.window.map((ends, k) => ends.map(end => end + a[k] - b[k]));
  }

  zoom(factor, pixel, frame) {
    const centre = this.unproject(pixel, frame);
    this.window = this.window.map((ends, k) => ends.map(end => centre[k] + (end - centre[k]) / factor));
  }

  drawAxes(pen, frame) {
    const {left, top, width, height} = frame;
    const [right, bottom] = [left + width, top + height];
    const paths = [[[left, top], [left, bottom], [right, bottom]]];
    for (const [value, label] of labelled(roundTicks(...this.window[0], Math.max(width / 55, 2.5)))) {
      const [x] = this.place([value, 0], frame);
      paths.push([[x, bottom], [x, bottom + 4]]);
      write(pen, label, x, bottom + 14);
    }
    for (const [value, label] of labelled(roundTicks(...this.window[1], Math.max(height / 40, 2.5)))) {
      const [, y] = this.place([0, value], frame);
      paths.push([[left, y], [left - 4, y]]);
      write(pen, label, left - 7, y, "right");
    }
    stroke(pen, paths, "#5a6775");
    write(pen, this.labels[this.axes[0]], left + width / 2, bottom + 31, "center", "italic 13px");
    write(pen, this.labels[this.axes[1]], left - 7, top - 14, "right", "italic 13px");
  }
}

/** Looks at a `box` from any side, with z upwards. */
class SolidCamera {
  constructor(box, labels) {
    this.box = box;
    this.labels = labels;
    this.aspect = 1.1;
    this.centre = box.map(([low, high]) => (low + high) / 2);
    this.reset();
    /** The box has this width and height in the first view, which fills the frame. */
    this.outline = this.directions.slice(0, 2).map(direction =>
      box.reduce((sum, [low, high], axis) => sum + Math.abs(direction[axis]) * (high - low), 0) || 1);
  }

  reset() {
    this.magnification = 0.97;
    this.turnTo(0.55, 0.45);
  }

  turnTo(azimuth, elevation) {
    Object.assign(this, {azimuth, elevation});
    const [sa, ca, se, ce] = [azimuth, elevation].flatMap(angle => [Math.sin(angle), Math.cos(angle)]);
    /** These point to the right, downwards and towards the eye. */
    this.directions = [[ca, sa, 0], [sa * se, -ca * se, -ce], [sa * ce, -ca * ce, se]];
  }

  project(point, {left, top, width, height}) {
    const scale = this.magnification * Math.min(width / this.outline[0], height / this.outline[1]);
    const [x, y, z] = [point[0] - this.centre[0], point[1] - this.centre[1], point[2] - this.centre[2]];
    const along = ([a, b, c]) => scale * (a * x + b * y + c * z);
    return [left + width / 2 + along(this.directions[0]), top + height / 2 + along(this.directions[1]),
      along(this.directions[2])];
  }

  drag(from, to) {
    this.turnTo(this.azimuth - (to[0] - from[0]) / 120,
      Math.min(Math.max(this.elevation + (to[1] - from[1]) / 120, -Math.PI / 2), Math.PI / 2));
  }

  zoom(factor) {
    this.magnification *= factor;
  }

  /** Draws the box, with ticks on its lowest edges and its leftmost one. */
  drawAxes(pen, frame) {
    const middle = this.project(this.centre, frame);
    this.box.forEach((ends, axis) => {
      const edges = [[0, 0], [0, 1], [1, 0], [1, 1]].map(sides => value => this.project({[axis]: value,
        [(axis + 1) % 3]: this.box[(axis + 1) % 3][sides[0]], [(axis + 2) % 3]: this.box[(axis + 2) % 3][sides[1]]},
      frame));
      stroke(pen, edges.map(edge => ends.map(edge)), "#d3dae1");
      const rank = edge => axis === 2 ? edge(ends[0])[0] : -edge(ends[0])[1];
      const [edge] = edges.sort((a, b) => rank(a) - rank(b));
      const [from, to, half] = [...ends, this.centre[axis]].map(edge);
      const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
      if (length < 30)
        return;
      const across = [(from[1] - to[1]) / length, (to[0] - from[0]) / length];
      const sign = Math.sign(across[0] * (half[0] - middle[0]) + across[1] * (half[1] - middle[1])) || 1;
      const beside = ([x, y], distance) => [x + sign * distance * across[0], y + sign * distance * across[1]];
      const ticks = roundTicks(...ends, Math.max(length / 50, 2));
      stroke(pen, [[from, to], ...ticks.map(value => [edge(value), beside(edge(value), 4)])], "#5a6775");
      for (const [value, label] of labelled(ticks))
        write(pen, label, ...beside(edge(value), 18));
      write(pen, this.labels[axis], ...beside(half, 40), "center", "italic 13px");
    });
  }
}
