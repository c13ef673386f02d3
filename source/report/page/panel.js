// A panel shows one species, one field or the regions, with a title, axes and a legend.
/* global meshEdges, palette, stroke, viridis, write */
/* exported Panel */
"use strict";

const regionColours = [...palette.slice(0, -1), "#f0e442", "#999999"];

function regionColour(place) {
  return regionColours[place % regionColours.length];
}

/** Lines need some width to show their colours, so they become triangles on the screen. */
function ribbon({pixels, shares, colours}, lines, showsMesh) {
  const layer = {pixels: [], shares: [], triangles: [], lines: [], colours};
  for (let i = 0; i < lines.length; i += 2) {
    const [a, b] = [lines[i], lines[i + 1]].map(node => pixels.slice(3 * node, 3 * node + 3));
    const length = Math.hypot(b[0] - a[0], b[1] - a[1]);
    const [dx, dy] = length > 0 ? [(b[0] - a[0]) / length, (b[1] - a[1]) / length] : [1, 0];
    const n = layer.shares.length;
    // Each reaches a little past its ends, which closes the bends.
    for (const [[x, y, z], along, node] of [[a, -1, lines[i]], [b, 1, lines[i + 1]]])
      for (const side of [-4, 4]) {
        layer.pixels.push(x + along * dx + side * dy, y + along * dy - side * dx, z);
        layer.shares.push(shares[node]);
      }
    layer.triangles.push(n, n + 1, n + 2, n + 1, n + 3, n + 2);
    if (showsMesh)
      layer.lines.push(n, n + 1);
  }
  return layer;
}

class Panel {
  constructor(parent, title) {
    this.title = title;
    this.canvas = parent.appendChild(document.createElement("canvas"));
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", title);
  }

  /**
   * A `scene` has `shapes`, coloured by a `scale` or else by their `regions`, over a grey `ground`. Its `marks` are
   * lines of a shape with a style.
   */
  draw(scene, camera, painter, showsMesh) {
    const {canvas} = this;
    const margins = {left: camera.isFlat ? 62 : 34, right: 96, top: 44, bottom: 44};
    const width = canvas.clientWidth;
    const room = Math.max(width - margins.left - margins.right, 20);
    const high = Math.min(room / camera.aspect, Math.max(0.55 * window.innerHeight, 260));
    const height = Math.round(Math.max(high, 110)) + margins.top + margins.bottom;
    const frame = this.frame = {left: margins.left + (room - high * camera.aspect) / 2,
      top: (height - high + margins.top - margins.bottom) / 2, width: high * camera.aspect, height: high};
    const sharpness = Math.max(window.devicePixelRatio, 1.5);
    const pen = Object.assign(canvas, {width: width * sharpness, height: height * sharpness}).getContext("2d");
    canvas.style.height = height + "px";
    pen.scale(canvas.width / width, canvas.height / height);
    pen.fillStyle = "white";
    pen.fillRect(0, 0, width, height);
    write(pen, this.title, frame.left + frame.width / 2, 16, "center", "600 15px");
    camera.drawAxes(pen, frame);

    const project = ({points}, node) =>
      camera.project([points[3 * node], points[3 * node + 1], points[3 * node + 2]], frame);
    const layers = [...scene.ground ? [Panel.layerOf(scene.ground, project, ["#e4e8ec"], () => 0, showsMesh)] : [],
      ...scene.shapes.flatMap(shape => scene.scale ?
        [Panel.layerOf(shape, project, viridis, value => scene.scale.share(value), showsMesh)] :
        [...scene.regions.keys()].map((id, place) => Panel.layerOf(shape, project, [regionColour(place)], () => 0,
          showsMesh, cell => shape.regions[cell] === id)))];
    pen.save();
    pen.beginPath();
    pen.rect(frame.left - 4, frame.top - 4, frame.width + 8, frame.height + 8);
    pen.clip();
    painter.paint(pen, layers, [width, height], !camera.isFlat);
    for (const {shape, lines, colour, ...style} of scene.marks)
      stroke(pen, Array.from({length: lines.length / 2}, (_, i) => [0, 1].map(k => project(shape, lines[2 * i + k]))),
        colour, style);
    pen.restore();

    const place = [frame.left + frame.width + 16, margins.top, height - margins.top - margins.bottom];
    if (scene.scale)
      Panel.drawColourBar(pen, scene.scale, ...place);
    else
      Panel.drawKey(pen, [...scene.regions.values()], ...place);
  }

  /** Cells that lack a value are left out. */
  static layerOf(shape, project, colours, shareOf, showsMesh, isWanted = () => true) {
    const {corners, values} = shape;
    const layer = {pixels: [], shares: values.map(value => shareOf(value) || 0), colours};
    values.forEach((_, node) => layer.pixels.push(...project(shape, node)));
    const cells = [];
    for (let first = 0; first < shape.cells.length; first += corners) {
      const nodes = shape.cells.slice(first, first + corners);
      if (isWanted(first / corners) && !nodes.some(node => Number.isNaN(values[node])))
        cells.push(...nodes);
    }
    return corners === 2 ? ribbon(layer, cells, showsMesh) :
      {...layer, triangles: corners === 3 ? cells : [], lines: showsMesh ? meshEdges(shape) : []};
  }

  static drawColourBar(pen, scale, left, top, height) {
    const gradient = pen.createLinearGradient(0, top + height, 0, top);
    viridis.forEach((colour, i) => gradient.addColorStop(i / (viridis.length - 1), colour));
    pen.fillStyle = gradient;
    pen.fillRect(left, top, 14, height);
    for (const [value, label] of scale.ticks(Math.max(height / 36, 4))) {
      const y = top + height * (1 - scale.share(value));
      stroke(pen, [[[left + 14, y], [left + 18, y]]], "#5a6775");
      write(pen, label, left + 21, y, "left");
    }
  }

  static drawKey(pen, names, left, top, height) {
    names.slice(0, Math.floor(height / 20)).forEach((name, place) => {
      pen.fillStyle = regionColour(place);
      pen.fillRect(left - 6, top + 20 * place, 12, 12);
      write(pen, name, left + 10, top + 20 * place + 7, "left", "12px", 68);
    });
  }
}
