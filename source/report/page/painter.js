// Paints layers of triangles and lines whose points are already on the screen. A layer has `pixels`, three numbers
// for each point, of which the last grows towards the eye; `shares`, its place in the `colours`; and `triangles`
// and `lines`.
/* global THREE, stroke */
/* exported Painter */
"use strict";

function colourAt(colours, share) {
  const place = Math.min(Math.max(share, 0), 1) * (colours.length - 1);
  const below = Math.floor(place);
  return new THREE.Color(colours[below]).lerp(new THREE.Color(colours[Math.ceil(place)]), place - below);
}

/** A browser allows only a few WebGL contexts, so one painter serves all panels. */
class Painter {
  constructor() {
    const canvas = document.createElement("canvas");
    const context = canvas.getContext("webgl", {antialias: true, alpha: true});
    this.renderer = context && new THREE.WebGLRenderer({canvas, context, alpha: true});
    this.materials = new Map();
    this.ink = new THREE.LineBasicMaterial({color: 0xffffff, transparent: true, opacity: 0.45});
  }

  /** `isShaded` gives the triangles depth and light. Otherwise each layer covers those before it. */
  paint(pen, layers, [width, height], isShaded) {
    if (!this.renderer)
      return Painter.paintWithoutWebGL(pen, layers, isShaded);
    const reach = 100 * (width + height);
    const camera = new THREE.OrthographicCamera(0, width, 0, height, -reach, reach);
    const lamp = new THREE.DirectionalLight(0xffffff, 0.35);
    lamp.position.set(0, 0, -1); // y runs downwards, which turns the normals round
    const world = new THREE.Scene().add(new THREE.AmbientLight(0xffffff, 0.7), lamp);
    const geometries = layers.flatMap((layer, order) => {
      const position = new THREE.Float32BufferAttribute(layer.pixels, 3);
      const uv = new THREE.Float32BufferAttribute(2 * layer.shares.length, 2);
      layer.shares.forEach((share, i) => uv.setXY(i, share, 0.5));
      return [[layer.triangles, THREE.Mesh, this.materialOf(layer.colours, isShaded)],
        [layer.lines, THREE.LineSegments, this.ink]]
        .filter(([nodes]) => nodes.length > 0).map(([nodes, Kind, material]) => {
          const geometry = new THREE.BufferGeometry().setAttribute("position", position).setAttribute("uv", uv);
          geometry.setIndex(nodes);
          world.add(Object.assign(new Kind(geometry, material), {renderOrder: order, frustumCulled: false}));
          return geometry;
        });
    });
    const {domElement} = this.renderer;
    if (domElement.width !== pen.canvas.width || domElement.height !== pen.canvas.height)
      this.renderer.setSize(pen.canvas.width, pen.canvas.height, false);
    this.renderer.sortObjects = false;
    this.renderer.render(world, camera);
    pen.drawImage(domElement, 0, 0, width, height);
    geometries.forEach(geometry => geometry.dispose());
    world.dispose();
  }

  materialOf(colours, isShaded) {
    const key = [colours, isShaded].join();
    if (!this.materials.has(key)) {
      const texels = Array.from({length: 256}, (_, i) => colourAt(colours, i / 255).toArray()).flat();
      const map = new THREE.DataTexture(Uint8Array.from(texels, c => Math.round(255 * c)), 256, 1, THREE.RGBFormat);
      map.needsUpdate = true;
      const common = {map, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1};
      this.materials.set(key, isShaded ? new THREE.MeshPhongMaterial({...common, flatShading: true, specular: 0}) :
        new THREE.MeshBasicMaterial({...common, depthWrite: false}));
    }
    return this.materials.get(key);
  }

  /** Gives each triangle one colour, and goes from the back to the front. */
  static paintWithoutWebGL(pen, layers, isShaded) {
    const triangles = layers.flatMap(layer => Array.from({length: layer.triangles.length / 3}, (_, i) => {
      const nodes = layer.triangles.slice(3 * i, 3 * i + 3);
      const mean = of => nodes.reduce((sum, node) => sum + of(node), 0) / 3;
      return {layer, nodes, depth: mean(node => layer.pixels[3 * node + 2]), share: mean(node => layer.shares[node])};
    }));
    if (isShaded)
      triangles.sort((a, b) => a.depth - b.depth);
    for (const {layer, nodes, share} of triangles) {
      pen.fillStyle = colourAt(layer.colours, share).getStyle();
      stroke(pen, [[...nodes, nodes[0]].map(node => layer.pixels.slice(3 * node, 3 * node + 2))], pen.fillStyle);
      pen.fill();
      if (layer.lines.length > 0) {
        pen.strokeStyle = "#fff8";
        pen.stroke();
      }
    }
  }
}
