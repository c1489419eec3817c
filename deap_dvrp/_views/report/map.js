// The map, and how it pans and zooms.
const DASHES = ["", "8 4", "2 4"];
const METRES_PER_DEGREE = 111195;
// Stops are numbered while the map has so many pixels for each.
const ROOM_FOR_NUMBER = 1500;
const drawable = run.places[0].point !== null;
// It holds every place but those far off, and those that cancelled before anyone set off.
const driven = new Set(run.routes.flat().map((stop) => stop.id));
const framed = run.places.filter((place) => drawable && !run.far_off.includes(place.id) && (place.status !== "cancelled" || driven.has(place.id))).map((place) => place.point);
const box = drawable ? [0, 1].map((axis) => extent(framed.map((point) => point[axis]))) : [[0, 0], [0, 0]];
const middle = box.map(([low, high]) => (low + high) / 2);
const squeeze = run.geographic ? Math.cos(middle[1] * (Math.PI / 180)) : 1;
const camera = { zoom: 1, centre: middle, unit: 1, size: [1, 1], scene: null, numbers: [] };
const project = ([x, y]) => [camera.size[0] / 2 + (x - camera.centre[0]) * squeeze * camera.unit, camera.size[1] / 2 - (y - camera.centre[1]) * camera.unit];
const at = (id) => project(places.get(id).point);

function placeStreets() {
  if (!run.backdrop) return;
  const [{ low, step, lines }, path] = [run.backdrop, byId("streets")];
  if (!path.hasAttribute("d")) {
    const bytes = atob(lines.base64);
    const word = (index) => bytes.charCodeAt(index) + 256 * bytes.charCodeAt(index + 1);
    path.setAttribute("d", Array.from({ length: bytes.length / 8 }, (_, i) => `M${word(8 * i)} ${word(8 * i + 2)}L${word(8 * i + 4)} ${word(8 * i + 6)}`).join(""));
  }
  path.setAttribute("transform", `translate(${project(low)}) scale(${step[0] * squeeze * camera.unit} ${-step[1] * camera.unit})`);
}

// Splits a route's line where the vehicle is now.
function pastAndFuture(start, stops, now) {
  const ids = [start, ...stops.map((stop) => stop.id)];
  const fixed = stops.filter((stop) => stop.fixed).length;
  const leg = stops[fixed - 1];
  if (!leg || leg.arrive <= now) return [course(ids.slice(0, fixed + 1)), course(ids.slice(fixed))].map((line) => line.map(project));
  const line = course(ids.slice(fixed - 1, fixed + 1)).map(project);
  const lengths = line.slice(1).map(([x, y], i) => Math.hypot(x - line[i][0], y - line[i][1]));
  let [left, piece] = [(lengths.reduce((a, b) => a + b) * (now - leg.depart)) / (leg.arrive - leg.depart), 0];
  while (piece < lengths.length - 1 && left > lengths[piece]) left -= lengths[piece++];
  const here = line[piece].map((value, axis) => value + ((line[piece + 1][axis] - value) * left) / (lengths[piece] || 1));
  return [[...course(ids.slice(0, fixed)).map(project), ...line.slice(0, piece + 1), here], [here, ...line.slice(piece + 1), ...course(ids.slice(fixed)).map(project)]];
}

function label(layer, [x, y], text, stroke) {
  const name = add(layer, "text", { x: x + 13, y: y - 10, class: "name" }, shortened(text, 14));
  layer.insertBefore(add(layer, "rect", { x: x + 9, y: y - 22, width: name.getComputedTextLength() + 8, height: 16, rx: 4, fill: "white", stroke }), name);
}

// A number sits on its stop, or beside it if another is there. It is left out where there is no room.
function drawNumber(layer, stop, vehicle, done) {
  const [[cx, cy], r] = [at(stop.id), 8];
  const free = ([x, y]) => camera.numbers.every(([a, b]) => Math.hypot(a - x, b - y) > 1.8 * r);
  const spot = [[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]].map(([dx, dy]) => [cx + 1.9 * r * dx, cy + 1.9 * r * dy]).find(free);
  if (!spot) return;
  camera.numbers.push(spot);
  const badge = add(layer, "g", { class: `number${done ? " done" : ""}`, transform: `translate(${spot})` });
  add(badge, "circle", { r, stroke: stop.late ? ALARM : colour(vehicle) });
  add(badge, "text", { y: 3.5 }, stop.number);
}

const inView = ({ id }) => at(id).every((value, axis) => 0 <= value && value <= camera.size[axis]);

function drawRoute(layers, route, vehicle, { now, only }, size, numbered) {
  const stops = route.filter(isLeg);
  const faded = only === null || only === vehicle ? 1 : 0.1;
  const [behind, ahead, numbers, top] = layers.map((layer) => add(layer, "g", { "data-vehicle": vehicle, opacity: faded }));
  const [past, future] = pastAndFuture(run.vehicles[vehicle].start, stops, now);
  const dash = only === vehicle ? "" : DASHES[Math.floor(vehicle / run.first_colours) % DASHES.length];
  const line = (group, name, points, look) => add(group, "polyline", { class: name, points: points.map((point) => point.map((n) => n.toFixed(1))).join(" "), stroke: colour(vehicle), ...look });
  line(behind, "past", past, { "stroke-width": 1.2, opacity: only === vehicle ? 0.7 : 0.33 });
  line(ahead, "future", future, { "stroke-width": 1.6 + 1.6 * size, "stroke-dasharray": dash });
  for (const stop of stops.filter(({ id }) => places.get(id).status)) {
    const [[cx, cy], done] = [at(stop.id), stop.ends <= now && stop.fixed];
    const look = done ? { r: 2.8 * size, fill: colour(vehicle), opacity: 0.4 } : { r: 2 + 2.5 * size, fill: "white", stroke: stop.late ? ALARM : colour(vehicle), "stroke-width": 2 };
    add(add(done ? behind : ahead, "circle", { cx, cy, ...look }), "title", {}, `${stop.id}: ${vehicleName(vehicle)}, stop ${stop.number}, at ${showTime(stop.begins)}`);
    if (numbered && faded === 1 && inView(stop)) drawNumber(numbers, stop, vehicle, done);
  }
  if (!stops.length || wholeDay) return;
  const [x, y] = future[0];
  const next = future.find(([a, b]) => Math.hypot(a - x, b - y) > 6);
  const look = { class: "position", fill: colour(vehicle), stroke: "white", "stroke-width": 1.5 };
  if (next) add(top, "path", { d: "M11 0L-7 8L-3 0L-7 -8Z", transform: `translate(${x} ${y}) rotate(${(Math.atan2(next[1] - y, next[0] - x) * 180) / Math.PI})`, ...look });
  else add(top, "circle", { cx: x, cy: y, r: 6, ...look });
  const crowded = [...layers[3].querySelectorAll(".name")].some((name) => Math.abs(name.getAttribute("x") - x - 13) < 24 && Math.abs(name.getAttribute("y") - y + 10) < 14);
  if (faded === 1 && !crowded) label(top, [x, y], run.vehicles[vehicle].id, colour(vehicle));
}

function drawScale(layer) {
  const perPixel = (run.geographic ? METRES_PER_DEGREE : 1) / camera.unit;
  const length = roundStep(50 * perPixel);
  const [end, y] = [12 + length / perPixel, camera.size[1] - 10];
  add(layer, "path", { d: `M12 ${y - 5}v5H${end}v-5`, fill: "none", stroke: INK });
  add(layer, "text", { id: "scale", class: "halo", x: end + 5, y }, !run.geographic ? showNumber(length) : length < 1000 ? `${showNumber(length)} m` : `${length / 1000} km`);
}

// The scene has the routes, those left out, the time, the one vehicle on show, and the ids found.
function drawMap(scene = camera.scene) {
  const [svg, root] = [byId("map"), byId("marks")];
  const width = svg.getBoundingClientRect().width;
  camera.scene = scene;
  camera.size = [width, Math.min(560, width)];
  const fit = Math.min((width - 50) / ((box[0][1] - box[0][0]) * squeeze), (camera.size[1] - 50) / (box[1][1] - box[1][0]));
  camera.unit = (Number.isFinite(fit) ? fit : 1) * camera.zoom;
  svg.setAttribute("height", camera.size[1]);
  svg.classList.toggle("zoomed", camera.zoom > 1);
  root.replaceChildren();
  placeStreets();
  const size = Math.min(1, Math.max(0.45, (camera.size[1] * camera.zoom) / 40 / Math.sqrt(places.size)));
  const [behind, out, ahead, numbers, top] = [0, 1, 2, 3, 4].map(() => add(root, "g"));
  for (const { id, state } of scene.left) {
    const [[x, y], r] = [at(id), state === "stranded" ? 5 : 3.5 * size];
    const d = `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;
    const cross = { class: state, d, stroke: state === "stranded" ? ALARM : "#555", "stroke-width": state === "stranded" ? 2.5 : 1.5 * size };
    const mark = ["stranded", "unserved"].includes(state) ? add(out, "path", cross) : add(out, "circle", { cx: x, cy: y, r: 2.5 * size, fill: "#c3c8cf" });
    add(mark, "title", {}, `${id}: ${state}`);
  }
  for (const { id } of run.places.filter((place) => !place.status)) {
    const fill = run.vehicles.some(({ start }) => start === id) ? INK : "white";
    add(add(top, "rect", { x: at(id)[0] - 5, y: at(id)[1] - 5, width: 10, height: 10, fill, stroke: INK }), "title", {}, id);
  }
  const shown = (scene.only === null ? scene.routes.flat() : scene.routes[scene.only]).filter((stop) => stop.number && inView(stop));
  const numbered = shown.length * ROOM_FOR_NUMBER < camera.size[0] * camera.size[1];
  camera.numbers = [];
  byId("crowded").hidden = numbered;
  scene.routes.forEach((stops, vehicle) => drawRoute([behind, ahead, numbers, top], stops, vehicle, scene, size, numbered));
  for (const id of scene.found) {
    add(top, "circle", { class: "found", cx: at(id)[0], cy: at(id)[1], r: 11, fill: "none", stroke: INK, "stroke-width": 2 });
    label(top, at(id), id, INK);
  }
  drawScale(top);
}

// Zooms about a point on screen, and then shifts by so many pixels.
function moveCamera(factor, [x, y] = camera.size.map((side) => side / 2), [right, down] = [0, 0]) {
  const zoom = Math.min(2000, Math.max(0.25, camera.zoom * factor));
  const unit = (camera.unit * zoom) / camera.zoom;
  const [dx, dy] = [x - camera.size[0] / 2, y - camera.size[1] / 2];
  camera.centre = [camera.centre[0] + (dx / camera.unit - (dx + right) / unit) / squeeze, camera.centre[1] - dy / camera.unit + (dy + down) / unit];
  camera.zoom = zoom;
  drawMap();
}

function steerMap(svg) {
  const fingers = new Map();
  const spot = (event) => [event.clientX - svg.getBoundingClientRect().left, event.clientY - svg.getBoundingClientRect().top];
  svg.onpointerdown = (event) => {
    svg.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, spot(event));
  };
  svg.onpointerup = svg.onpointercancel = (event) => fingers.delete(event.pointerId);
  svg.onpointermove = (event) => {
    if (!fingers.has(event.pointerId)) return;
    const [from, to] = [fingers.get(event.pointerId), spot(event)];
    const other = [...fingers].find(([id]) => id !== event.pointerId)?.[1];
    const away = ([x, y]) => Math.hypot(x - other[0], y - other[1]) || 1;
    fingers.set(event.pointerId, to);
    if (other) moveCamera(away(to) / away(from), other);
    else moveCamera(1, from, [to[0] - from[0], to[1] - from[1]]);
  };
  // A plain wheel scrolls the page. A pinch on a touchpad comes as one with Ctrl.
  svg.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    moveCamera(event.deltaY < 0 ? 1.25 : 0.8, spot(event));
  };
  byId("zoom-in").onclick = () => moveCamera(2);
  byId("zoom-out").onclick = () => moveCamera(0.5);
  byId("zoom-fit").onclick = () => drawMap(Object.assign(camera, { zoom: 1, centre: middle }).scene);
}
