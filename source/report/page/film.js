// Reads the pictures that a run has stored, and gives them as shapes.
//
// A picture has a `time` and `pieces`; before the processes' pieces were joined, there was one for each. A piece is
// a sketch of the whole grid, with `parts` for the species that live elsewhere, which these name in `holds`. Any of
// them may have the `inside` of a solid. A sketch has arrays in `axes` and in `species`, where the picture's `fields`
// follow the species, and it has a `mesh` if that is new. An array is [low, high, base64, unit].
/* global span */
/* exported Film */
"use strict";

function unpack(text) {
  const bytes = atob(text);
  const numbers = new Uint16Array(bytes.length / 2);
  for (let i = 0; i < numbers.length; ++i)
    numbers[i] = bytes.charCodeAt(2 * i) + 256 * bytes.charCodeAt(2 * i + 1);
  return numbers;
}

/** The steps are even in asinh(value/unit), or with a unit of 0 in the value. Older arrays have no unit and no gaps. */
function expand([low, high, text, unit]) {
  const nSteps = unit === undefined ? 65535 : 65534;
  const [first, last] = [low, high].map(value => unit ? Math.asinh(value / unit) : value);
  return Float64Array.from(unpack(text), step => {
    const warped = first + (last - first) * step / nSteps;
    return step > nSteps ? NaN : unit ? unit * Math.sinh(warped) : warped;
  });
}

function sketchesOf(piece) {
  return [piece, ...piece.parts || []].flatMap(part => part.inside ? [part, part.inside] : [part]);
}

class Film {
  constructor(pictures, species) {
    let before = [];
    for (const {pieces} of pictures) {
      pieces.forEach((piece, p) => sketchesOf(piece).forEach((sketch, k) => {
        sketch.mesh = sketch.mesh || sketchesOf(before[p])[k].mesh;
      }));
      before = pieces;
    }
    const last = pictures[pictures.length - 1];
    const [whole] = last.pieces;
    this.pictures = pictures;
    this.times = pictures.map(picture => picture.time);
    this.species = species;
    this.names = [...species, ...last.fields || []];
    this.nAxes = whole.axes.length;
    this.isSolid = Boolean(whole.inside);
    this.dimension = this.isSolid ? 3 : whole.mesh.corners - 1;
    this.box = [0, 1, 2].map(axis => axis < this.nAxes ? this.extent(axis) : [0, 0]);

    const ids = new Set(pictures.flatMap(picture => picture.pieces.flatMap(sketchesOf))
      .flatMap(({mesh}) => (mesh.regions || []).filter((_, i) => i % 2 === 0)));
    /** The names of the regions, by id. */
    this.regions = new Map([...ids].sort((a, b) => a - b)
      .map(id => [id, last.regions?.[id] || (id < 0 ? "elsewhere" : `region ${id}`)]));
  }

  isThinned(index) {
    return this.pictures[index].pieces.flatMap(sketchesOf).some(sketch => sketch.mesh.thinned);
  }

  /** The range of an axis, in one picture or in all. */
  extent(axis, index) {
    return this.rangeOver(index, sketch => sketch.axes[axis]);
  }

  /** The range of a species or a field, in one picture or in all. */
  range(name, index) {
    return this.rangeOver(index, (sketch, picture) => sketch.species[this.placeOf(name, picture)]);
  }

  rangeOver(index, arrayOf) {
    return span((index === undefined ? this.pictures : [this.pictures[index]])
      .flatMap(picture => picture.pieces.flatMap(sketchesOf).map(sketch => arrayOf(sketch, picture)))
      .flatMap(array => array?.[2] ? array.slice(0, 2) : []));
  }

  /** A resumed run may have other fields than before. */
  placeOf(name, picture) {
    return [...this.species, ...picture.fields || []].indexOf(name);
  }

  /** Whether a species or a field is drawn on the whole grid. */
  isEverywhere(name) {
    const last = this.pictures[this.pictures.length - 1];
    return !(last.pieces[0].parts || []).some(part => part.holds.includes(this.placeOf(name, last)));
  }

  /** Where a species or a field lives, with its values. Without a name, this is the whole grid. */
  shape(index, name = null, wantsInside = false) {
    const picture = this.pictures[index];
    const s = this.placeOf(name, picture);
    const sketches = picture.pieces.map(piece => (piece.parts || []).find(part => part.holds.includes(s)) || piece)
      .map(part => wantsInside && part.inside || part);
    const {corners, diagonals} = sketches[0].mesh;
    const shape = {corners, diagonals, points: [], values: [], cells: [], regions: [], front: []};
    for (const {mesh, axes, species} of sketches) {
      const first = shape.values.length;
      for (const kind of ["cells", "front"])
        for (const node of unpack(mesh[kind]))
          shape[kind].push(first + node);
      for (let i = 0; i < mesh.regions?.length; i += 2)
        for (let n = 0; n < mesh.regions[i + 1]; ++n)
          shape.regions.push(mesh.regions[i]);
      const [x, y, z] = axes.map(expand);
      const values = s < 0 ? null : expand(species[s]);
      x.forEach((_, i) => {
        shape.points.push(x[i], y ? y[i] : 0, z ? z[i] : 0);
        shape.values.push(values ? values[i] : name === null ? 0 : NaN);
      });
    }
    return shape;
  }
}
