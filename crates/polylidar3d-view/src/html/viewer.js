// The camera, the pointer and the panels.

const element = (id) => document.getElementById(id);
const data = JSON.parse(element("data").textContent);
const canvas = element("view");

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const add = (a, b, times = 1) => a.map((value, axis) => value + times * b[axis]);
const scale = (a, times) => a.map((value) => value * times);
const unit = (a) => scale(a, 1 / Math.hypot(...a));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

// ---- The data

function bytes(text) {
  const binary = atob(text), values = new Uint8Array(binary.length);
  for (let index = 0; index < values.length; index++) values[index] = binary.charCodeAt(index);
  return values;
}

function unpack() {
  const polygons = [], outlines = [];
  data.surfaces.forEach((surface, index) => {
    const flat = new Float32Array(bytes(surface.vertices).buffer);
    const corners = Array.from({ length: flat.length / 3 }, (_, at) => [...flat.subarray(3 * at, 3 * at + 3)]);
    surface.corners = corners;
    for (const corner of surface.triangles.flat()) polygons.push(...corners[corner], ...surface.normal, index, surface.shade);
    let first = 0;
    for (const count of surface.rings) {
      for (let at = 0; at < count; at++) {
        outlines.push(...corners[first + at], ...corners[first + ((at + 1) % count)], ...surface.normal, first > 0 ? 1 : 0);
      }
      first += count;
    }
  });
  return {
    points: new Float32Array(bytes(data.points).buffer),
    shades: new Float32Array(bytes(data.shades)),
    polygons: new Float32Array(polygons),
    outlines: new Float32Array(outlines),
  };
}

const arrays = unpack();
const pointCount = arrays.shades.length;

// ---- The camera, which orbits a target about the scene's upward direction

const FOCAL = 2.4;
const STEEPEST = Math.PI / 2 - 0.001;
const level = (direction) => add(direction, data.up, -dot(direction, data.up));
const north = unit([data.forward, [0, 1, 0], [0, 0, 1]].map(level).find((flat) => Math.hypot(...flat) > 0.01));
const east = cross(north, data.up);
let orbit;

function resetView() {
  const pitch = Math.asin(clamp(dot(data.forward, data.up), -1, 1));
  // Straight down would hide that the scene has depth.
  orbit = { target: [0, 0, 0], distance: 2.3 * data.radius, yaw: 0, pitch: Math.max(pitch, -0.95) };
}

function camera() {
  const ahead = add(scale(north, Math.cos(orbit.yaw)), east, Math.sin(orbit.yaw));
  const forward = add(scale(ahead, Math.cos(orbit.pitch)), data.up, Math.sin(orbit.pitch));
  const right = cross(ahead, data.up), aspect = canvas.clientWidth / canvas.clientHeight;
  return {
    eye: add(orbit.target, forward, -orbit.distance),
    forward,
    right,
    top: cross(right, forward),
    focal: aspect > 1 ? [FOCAL / aspect, FOCAL] : [FOCAL, FOCAL * aspect],
    range: [orbit.distance / 100, orbit.distance + 50 * data.radius],
  };
}

// ---- Picking

/** The distance along a ray to a triangle, or Infinity (Möller and Trumbore's test). */
function hit(eye, ray, [a, b, c]) {
  const side = add(b, a, -1), other = add(c, a, -1), offset = add(eye, a, -1);
  const p = cross(ray, other), q = cross(offset, side), volume = dot(side, p);
  const u = dot(offset, p) / volume, v = dot(ray, q) / volume, distance = dot(other, q) / volume;
  return u >= 0 && v >= 0 && u + v <= 1 && distance > 0 ? distance : Infinity;
}

function pick(event) {
  const { eye, forward, right, top, focal } = camera();
  const x = (2 * event.clientX) / canvas.clientWidth - 1, y = 1 - (2 * event.clientY) / canvas.clientHeight;
  const ray = add(add(forward, right, x / focal[0]), top, y / focal[1]);
  let nearest = { index: -1, distance: Infinity };
  data.surfaces.forEach((surface, index) => {
    if (!element("backs").checked && dot(surface.normal, ray) > 0) return;
    for (const triangle of surface.triangles) {
      const distance = hit(eye, ray, triangle.map((corner) => surface.corners[corner]));
      if (distance < nearest.distance) nearest = { index, distance, point: add(eye, ray, distance) };
    }
  });
  return nearest;
}

let selected = -1;

function select(index) {
  selected = index;
  const surface = data.surfaces[index], panel = element("figures");
  panel.hidden = !surface;
  if (!surface) return;
  const short = (value) => String(Number(value.toPrecision(4)));
  const list = (values) => values.map((value) => value.toFixed(3)).join(", ");
  const figures = {
    Surface: index,
    Segment: surface.segment,
    Area: `${short(surface.area * data.unit ** 2)} m²`,
    RMSE: `${short(surface.rmse * data.unit)} m`,
    Tilt: `${((Math.acos(Math.min(Math.abs(dot(surface.normal, data.up)), 1)) * 180) / Math.PI).toFixed(1)}°`,
    Normal: list(surface.normal),
    Offset: list([surface.offset]),
    Centroid: list(surface.centroid),
    Holes: surface.rings.length - 1,
  };
  const table = document.createElement("table");
  for (const [name, value] of Object.entries(figures)) {
    const row = table.insertRow();
    row.appendChild(document.createElement("th")).textContent = name;
    row.insertCell().textContent = value;
  }
  panel.replaceChildren(table);
}

// ---- Drawing on demand. While the view moves, only as many points are drawn as keep it smooth.

const FRAME_MS = 34;
const LEAST_POINTS = 20000;
let renderer, budget = pointCount, waiting = false, settling;

function draw(count) {
  renderer.resize(...[canvas.clientWidth, canvas.clientHeight].map((side) => Math.max(1, Math.round(side * devicePixelRatio))));
  const on = (id) => element(id).checked;
  renderer.draw(camera(), {
    points: on("points") ? count : 0,
    // Fewer points are drawn larger, to cover as much.
    size: element("size").value * devicePixelRatio * clamp(Math.sqrt(pointCount / count) || 1, 1, 2.5),
    tint: on("tint"),
    polygons: on("polygons"),
    outlines: on("outlines"),
    backs: on("backs"),
    selected,
  });
}

function moved() {
  clearTimeout(settling);
  if (waiting) return;
  waiting = true;
  requestAnimationFrame((start) => {
    draw(budget);
    waiting = false;
    requestAnimationFrame((end) => {
      const change = clamp((0.8 * FRAME_MS) / Math.max(end - start, 1), 0.4, 1.1);
      budget = Math.min(Math.max(Math.round(budget * change), LEAST_POINTS), pointCount);
    });
    if (budget < pointCount) settling = setTimeout(() => draw(pointCount), 300);
  });
}

// ---- Input

const pointers = new Map();
let travelled = 0;

function zoom(factor) {
  orbit.distance = clamp(orbit.distance * factor, data.radius / 2000, data.radius * 50);
}

function pan(across, down) {
  const { right, top, focal } = camera(), perPixel = (2 * orbit.distance) / focal[1] / canvas.clientHeight;
  orbit.target = add(add(orbit.target, right, -across * perPixel), top, down * perPixel);
}

function drag(event) {
  const last = pointers.get(event.pointerId);
  if (!last) return;
  const across = event.clientX - last.clientX, down = event.clientY - last.clientY;
  const other = [...pointers.values()].find((pointer) => pointer !== last);
  pointers.set(event.pointerId, event);
  travelled += Math.hypot(across, down);
  if (other) {
    const gap = (pointer) => Math.hypot(pointer.clientX - other.clientX, pointer.clientY - other.clientY) + 1;
    zoom(gap(last) / gap(event));
    pan(across / 2, down / 2);
  } else if (event.shiftKey || event.buttons > 1) {
    pan(across, down);
  } else {
    orbit.yaw += across / 200;
    orbit.pitch = clamp(orbit.pitch - down / 200, -STEEPEST, STEEPEST);
  }
  moved();
}

const HANDLERS = {
  pointerdown(event) {
    pointers.set(event.pointerId, event);
    travelled = 0;
  },
  click(event) {
    if (travelled > 4) return;
    select(pick(event).index);
    draw(pointCount);
  },
  dblclick(event) {
    orbit.target = pick(event).point ?? orbit.target;
    moved();
  },
  wheel(event) {
    event.preventDefault();
    zoom(Math.exp(clamp(event.deltaY * (event.deltaMode ? 0.04 : 0.0012), -0.5, 0.5)));
    moved();
  },
  contextmenu: (event) => event.preventDefault(),
  // Asks the browser to bring the context back.
  webglcontextlost: (event) => event.preventDefault(),
  webglcontextrestored: () => startRenderer(),
};

function startRenderer() {
  const gl = canvas.getContext("webgl2", { antialias: false });
  if (!gl) throw new Error("This page needs WebGL 2.");
  const shares = (colour) => colour.map((channel) => channel / 255);
  const { palette, shell, hole, background } = data;
  renderer = new Renderer(gl, arrays, { palette: shares(palette.flat()), shell: shares(shell), hole: shares(hole), background: shares(background) });
  draw(pointCount);
}

function start() {
  const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
  element("summary").textContent =
    `${counted(data.surfaces.length, "surface")}, ${counted(pointCount, "point")}${data.sampled ? " (a sample)" : ""}`;
  element("size").value = clamp(Math.round(1600 / Math.sqrt(pointCount)) / 2, 1.5, 4);
  element("backs").checked = !data.cull;
  resetView();
  startRenderer();
  for (const [name, handler] of Object.entries(HANDLERS)) canvas.addEventListener(name, handler, { passive: false });
  addEventListener("pointermove", drag);
  for (const name of ["pointerup", "pointercancel"]) addEventListener(name, (event) => pointers.delete(event.pointerId));
  addEventListener("resize", moved);
  element("controls").addEventListener("input", () => draw(pointCount));
  element("reset").addEventListener("click", () => {
    resetView();
    moved();
  });
}

try {
  start();
} catch (error) {
  element("summary").textContent = error.message;
}
