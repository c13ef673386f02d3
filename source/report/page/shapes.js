// The geometry of shapes. A shape has `points`, three coordinates each; `values`, one for each point; and `cells`,
// of `corners` points each. It may have `regions`, an id for each cell, and `edges` and `front`, pairs of points.
/* exported emptyShape, meshEdges, borders, slice, clip, chains, profileAcross, valueAt, sweep */
"use strict";

function emptyShape(corners) {
  return {corners, points: [], values: [], cells: [], regions: [], edges: [], front: []};
}

function meshEdges(shape) {
  const {cells, corners, diagonals} = shape;
  if (shape.edges || corners !== 3)
    return shape.edges || [];
  const edges = [];
  for (let i = 0; i < cells.length; i += 3)
    edges.push(cells[i], cells[i + 1], cells[i + 1], cells[i + 2], ...diagonals ? [] : [cells[i + 2], cells[i]]);
  return edges;
}

/** The sides of triangles that have no neighbour in the same region, as pairs of points. */
function borders({cells, corners, regions, values}) {
  const open = new Map();
  const lines = [];
  for (let i = 0; corners === 3 && i < cells.length; ++i) {
    const [a, b] = [cells[i], cells[i % 3 === 2 ? i - 2 : i + 1]];
    const key = Math.min(a, b) * values.length + Math.max(a, b);
    const cell = Math.floor(i / 3);
    if (!open.has(key))
      open.set(key, cell);
    else {
      if (regions[open.get(key)] !== regions[cell])
        lines.push(a, b);
      open.delete(key);
    }
  }
  for (const key of open.keys())
    lines.push(Math.floor(key / values.length), key % values.length);
  return lines;
}

/** Returns a function that adds to `result` the point between two of `shape` at which the `heights` vanish. */
function crossings(shape, heights, result) {
  const known = new Map();
  return (a, b) => {
    const key = Math.min(a, b) * heights.length + Math.max(a, b);
    if (!known.has(key)) {
      const share = heights[a] / (heights[a] - heights[b]);
      for (let axis = 0; axis < 3; ++axis)
        result.points.push((1 - share) * shape.points[3 * a + axis] + share * shape.points[3 * b + axis]);
      known.set(key, result.values.push((1 - share) * shape.values[a] + share * shape.values[b]) - 1);
    }
    return known.get(key);
  };
}

/** A plane is where the product of a point with its `normal` equals its `offset`. */
function heightsAbove({normal: [x, y, z], offset}, {points, values}) {
  return values.map((_, i) => x * points[3 * i] + y * points[3 * i + 1] + z * points[3 * i + 2] - offset);
}

/** Where a plane meets triangles or tetrahedra: a shape of one dimension less. */
function slice(shape, plane) {
  const {cells, corners} = shape;
  const heights = heightsAbove(plane, shape);
  const result = emptyShape(corners - 1);
  const cross = crossings(shape, heights, result);
  for (let first = 0; corners > 2 && first < cells.length; first += corners) {
    let nAbove = 0;
    for (let k = 0; k < corners; ++k)
      nAbove += heights[cells[first + k]] > 0;
    if (nAbove === 0 || nAbove === corners)
      continue;
    const nodes = Array.from(cells.slice(first, first + corners));
    const below = nodes.filter(node => heights[node] <= 0);
    const pairs = nodes.filter(node => heights[node] > 0)
      .flatMap((a, i) => (i === 0 ? below : below.slice().reverse()).map(b => [a, b]));
    const ring = pairs.map(([a, b]) => cross(a, b));
    for (const cell of ring.length === 4 ? [ring.slice(0, 3), [ring[2], ring[3], ring[0]]] : [ring]) {
      result.cells.push(...cell);
      if (shape.regions.length > 0)
        result.regions.push(shape.regions[first / corners]);
    }
    for (let i = 0; corners === 4 && i < ring.length; ++i) {
      const next = (i + 1) % ring.length;
      const face = [...pairs[i], ...pairs[next]];
      if (!(shape.diagonals && face.includes(nodes[0]) && face.includes(nodes[3])))
        result.edges.push(ring[i], ring[next]);
    }
  }
  return result;
}

/** What lies below a plane of a shape of lines or triangles. */
function clip(shape, plane) {
  const heights = heightsAbove(plane, shape);
  const result = {...emptyShape(shape.corners), points: Array.from(shape.points), values: Array.from(shape.values)};
  const cross = crossings(shape, heights, result);
  const keptOf = nodes => nodes.flatMap((a, i) => {
    const b = nodes[(i + 1) % nodes.length];
    return [...heights[a] <= 0 ? [a] : [], ...(heights[a] <= 0) !== (heights[b] <= 0) ? [cross(a, b)] : []];
  });
  for (let first = 0; first < shape.cells.length; first += shape.corners) {
    const kept = [...new Set(keptOf(Array.from(shape.cells.slice(first, first + shape.corners))))];
    for (let last = shape.corners; last <= kept.length; ++last) {
      result.cells.push(kept[0], ...kept.slice(last - shape.corners + 1, last));
      if (shape.regions.length > 0)
        result.regions.push(shape.regions[first / shape.corners]);
    }
  }
  const edges = meshEdges(shape);
  for (let i = 0; i < edges.length; i += 2)
    result.edges.push(...keptOf([edges[i], edges[i + 1]]).slice(0, 2));
  return result;
}

/** Lets a closed chain begin and end at its greatest x, and run counter-clockwise, so that pictures agree. */
function fromTheRight(nodes, points) {
  const x = i => points[3 * nodes[i]];
  const y = i => points[3 * nodes[i] + 1];
  const start = nodes.reduce((best, _, i) => x(i) > x(best) ? i : best, 0);
  const area = nodes.slice(1).reduce((sum, _, i) => sum + x(i) * y(i + 1) - x(i + 1) * y(i), 0);
  const turned = [...nodes.slice(start, -1), ...nodes.slice(0, start + 1)];
  return area < 0 ? turned.reverse() : turned;
}

/** Joins the lines of a shape into `nodes` in a row, within one `region`. Open chains run to the right. */
function chains({cells, regions, points}) {
  const linesAt = new Map();
  cells.forEach((node, i) => linesAt.set(node, [...linesAt.get(node) || [], i]));
  const isTaken = new Uint8Array(cells.length / 2);
  const extend = (nodes, region) => {
    for (;;) {
      const i = linesAt.get(nodes[nodes.length - 1]).find(k => !isTaken[k >> 1] && regions[k >> 1] === region);
      if (i === undefined)
        return nodes;
      isTaken[i >> 1] = 1;
      nodes.push(cells[i ^ 1]);
    }
  };
  const all = [];
  for (let line = 0; line < isTaken.length; ++line)
    if (!isTaken[line]) {
      const nodes = extend(extend([cells[2 * line]], regions[line]).reverse(), regions[line]);
      if (points[3 * nodes[0]] > points[3 * nodes[nodes.length - 1]])
        nodes.reverse();
      all.push({nodes: nodes[0] === nodes[nodes.length - 1] ? fromTheRight(nodes, points) : nodes,
        region: regions[line]});
    }
  return all.sort((a, b) => points[3 * a.nodes[0]] - points[3 * b.nodes[0]]);
}

/**
 * Pairs of the distance from `from` and the value, along the line to `to` across triangles. Both are points in
 * the plane of the two `axes`. A pair without a value separates the stretches inside the shape.
 */
function profileAcross(shape, axes, from, to) {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  const along = [0, 1].map(k => (to[k] - from[k]) / length);
  const normal = [0, 0, 0];
  [normal[axes[0]], normal[axes[1]]] = [-along[1], along[0]];
  // A line on the boundary meets cells only if it is moved inwards by a hair.
  const offset = along[0] * from[1] - along[1] * from[0];
  const cut = [0, 1e-4, -1e-4].reduce((found, shift) => found?.cells.length > 0 ? found :
    slice(shape, {normal, offset: offset + shift * length}), null);
  const distanceOf = node => along[0] * (cut.points[3 * node + axes[0]] - from[0]) +
    along[1] * (cut.points[3 * node + axes[1]] - from[1]);
  return chains({...cut, regions: []}).flatMap(({nodes}) =>
    [...nodes.map(node => [distanceOf(node), cut.values[node]]), [distanceOf(nodes[0]), null]]);
}

/** The value of triangles at a point in the plane of the two `axes`, or NaN outside. */
function valueAt({cells, corners, points, values}, axes, [x, y]) {
  const turn = (a, b) => (points[3 * a + axes[0]] - x) * (points[3 * b + axes[1]] - y) -
    (points[3 * b + axes[0]] - x) * (points[3 * a + axes[1]] - y);
  for (let i = 0; corners === 3 && i < cells.length; i += 3) {
    const [a, b, c] = [cells[i], cells[i + 1], cells[i + 2]];
    const [p, q, r] = [turn(b, c), turn(c, a), turn(a, b)];
    if (p * q >= 0 && q * r >= 0 && r * p >= 0 && p + q + r !== 0)
      return (p * values[a] + q * values[b] + r * values[c]) / (p + q + r);
  }
  return NaN;
}

/** The shape that intervals or points on the x-axis sweep out, with their `times` as y. Their meshes may differ. */
function sweep(shapes, times) {
  const maxNodes = 600;
  const result = emptyShape(3);
  const rows = shapes.map(shape => chains(shape).map(({nodes, region}) => {
    const stride = Math.ceil(nodes.length / maxNodes);
    const kept = nodes.filter((node, i) => node !== nodes[i - 1] && (i % stride === 0 || i + 1 === nodes.length));
    return {region, places: kept.map(node => shape.points[3 * node]), values: kept.map(node => shape.values[node])};
  }));
  const added = new Map();
  const add = (interval, time) => {
    if (added.get(interval)?.time !== time)
      added.set(interval, {time, nodes: interval.places.map((x, i) => {
        result.points.push(x, time, 0);
        return result.values.push(interval.values[i]) - 1;
      })});
    return added.get(interval).nodes;
  };
  const shareOf = ({places}, i) => (places[i] - places[0]) / (places[places.length - 1] - places[0]);
  rows.slice(0, -1).forEach((row, r) => row.forEach((interval, k) => {
    const later = rows[r + 1].length === row.length ? rows[r + 1][k] : interval;
    const [lower, upper] = [add(interval, times[r]), add(later, times[r + 1])];
    const addCell = (...nodes) => {
      result.corners = nodes.length;
      result.cells.push(...nodes);
      if (interval.region !== undefined)
        result.regions.push(interval.region);
    };
    if (lower.length === 1)
      addCell(lower[0], upper[0]);
    else if (lower.length === upper.length)
      result.edges.push(...lower.flatMap((node, i) => [node, upper[i]]));
    for (let i = 0, j = 0; i + 1 < lower.length || j + 1 < upper.length;)
      if (j + 1 === upper.length || shareOf(interval, i + 1) <= shareOf(later, j + 1))
        addCell(lower[i], upper[j], lower[++i]);
      else
        addCell(lower[i], upper[j], upper[++j]);
  }));
  return result;
}
