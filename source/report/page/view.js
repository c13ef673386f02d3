// Draws a scene of the film.
/* global THREE */
/* exported View, viridis */
"use strict";

/** The colour map of van der Walt and Smith, whose lightness grows evenly. */
const viridis = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962",
  "#addc30", "#fde725"];

function colourAt(share) {
  const place = Math.min(Math.max(share, 0), 1) * (viridis.length - 1);
  const below = Math.min(Math.floor(place), viridis.length - 2);
  return new THREE.Color(viridis[below]).lerp(new THREE.Color(viridis[below + 1]), place - below);
}

class View {
  /** `extent` is that of the scenes along each axis. */
  constructor(canvas, isSolid, extent) {
    this.canvas = canvas;
    this.reach = isSolid ? [1, 1].fill(0.5 * Math.hypot(...extent)) : extent.map(size => 0.53 * size);
    this.camera = new THREE.OrthographicCamera(-1, 1, 1, -1, 0.1, 10);
    this.camera.position.set(...(isSolid ? [1.9, -2.6, 1.7] : [0, 0, 3]));
    this.camera.up.set(...(isSolid ? [0, 0, 1] : [0, 1, 0]));
    const controls = new THREE.OrbitControls(this.camera, canvas);
    controls.enableRotate = isSolid;
    controls.screenSpacePanning = true;
    if (!isSolid)
      controls.mouseButtons.LEFT = THREE.MOUSE.PAN;
    controls.addEventListener("change", () => this.draw());
    window.addEventListener("resize", () => this.draw());

    const context = canvas.getContext("webgl", {antialias: true, preserveDrawingBuffer: true});
    this.renderer = context && new THREE.WebGLRenderer({canvas, context});
    this.palette = new THREE.DataTexture(
      Uint8Array.from(Array.from({length: 256}, (_, i) => colourAt(i / 255).toArray()).flat(), c => 255 * c),
      256, 1, THREE.RGBFormat);
    this.palette.needsUpdate = true;
    this.materials = {
      cells: new (isSolid ? THREE.MeshPhongMaterial : THREE.MeshBasicMaterial)(Object.assign(
        {map: this.palette, side: THREE.DoubleSide, polygonOffset: true, polygonOffsetFactor: 1,
          polygonOffsetUnits: 1},
        isSolid ? {flatShading: true, specular: 0} : {})),
      edges: new THREE.LineBasicMaterial({color: 0xffffff, transparent: true, opacity: 0.45}),
      front: new THREE.LineBasicMaterial({color: 0xff3b1f, depthTest: false, transparent: true}),
    };
    this.world = new THREE.Scene();
    this.world.background = new THREE.Color(0xffffff);
    this.lamp = new THREE.DirectionalLight(0xffffff, 0.45);
    this.parts = new THREE.Group();
    this.world.add(new THREE.AmbientLight(0xffffff, 0.6), this.lamp, this.parts);
  }

  show(scene, [low, high], withMesh) {
    this.scene = Object.assign({}, scene, {
      shares: scene.values.map(value => high > low ? (value - low) / (high - low) : 0.5),
      edges: withMesh ? scene.edges : [],
    });
    for (const part of this.parts.children.slice()) {
      this.parts.remove(part);
      part.geometry.dispose();
    }
    const position = new THREE.Float32BufferAttribute(scene.points.flat(), 3);
    const uv = new THREE.Float32BufferAttribute(this.scene.shares.flatMap(share => [share, 0.5]), 2);
    for (const [name, material] of Object.entries(this.materials))
      if (this.scene[name].length > 0) {
        const geometry = new THREE.BufferGeometry();
        geometry.setAttribute("position", position).setAttribute("uv", uv);
        geometry.setIndex(this.scene[name]);
        this.parts.add(new (name === "cells" ? THREE.Mesh : THREE.LineSegments)(geometry, material));
      }
    this.draw();
  }

  draw() {
    const {canvas, camera} = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight]
      .map(size => Math.round(Math.max(size, 1) * Math.max(window.devicePixelRatio, 1.5)));
    const scale = Math.max(this.reach[0] / width, this.reach[1] / height);
    Object.assign(camera, {left: -scale * width, right: scale * width, top: scale * height,
      bottom: -scale * height});
    camera.updateProjectionMatrix();
    camera.updateMatrixWorld();
    this.lamp.position.copy(camera.position);
    if (!this.renderer)
      return this.paint(width, height);
    this.renderer.setSize(width, height, false);
    this.renderer.render(this.world, camera);
  }

  /** Without WebGL: each triangle in one colour, from the back to the front. */
  paint(width, height) {
    const pen = Object.assign(this.canvas, {width, height}).getContext("2d");
    const {points, shares, cells, edges, front} = this.scene;
    const seen = points.map(point => new THREE.Vector3(...point).project(this.camera));
    const trace = nodes => nodes.forEach((node, i) =>
      pen[i === 0 ? "moveTo" : "lineTo"]((1 + seen[node].x) * width / 2, (1 - seen[node].y) * height / 2));
    const mean = (nodes, of) => nodes.reduce((sum, node) => sum + of(node), 0) / 3;
    const triangles = Array.from({length: cells.length / 3}, (_, i) => cells.slice(3 * i, 3 * i + 3));
    triangles.sort((a, b) => mean(b, node => seen[node].z) - mean(a, node => seen[node].z));
    for (const nodes of triangles) {
      pen.fillStyle = colourAt(mean(nodes, node => shares[node])).getStyle();
      pen.strokeStyle = edges.length > 0 ? "#fff8" : pen.fillStyle;
      pen.beginPath();
      trace([...nodes, nodes[0]]);
      pen.fill();
      pen.stroke();
    }
    pen.beginPath();
    for (let i = 0; i < front.length; i += 2)
      trace(front.slice(i, i + 2));
    pen.strokeStyle = this.materials.front.color.getStyle();
    pen.stroke();
  }
}
