// The three drawings. Each is drawn at its size on screen, so that text stays readable on a phone.
const DASHES = ["", "7 3", "2 3"];
const colour = (vehicle) => run.colours[vehicle % run.colours.length];

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function clear(svg, height) {
  svg.replaceChildren();
  svg.setAttribute("height", height);
  return svg.getBoundingClientRect().width;
}

const extent = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
const scale = ([low, high], from, to) => (value) => from + (high > low ? (value - low) / (high - low) : 0.5) * (to - from);

function ticks([low, high], most, least = 0) {
  if (high === low) return [low];
  const rough = Math.max((high - low) / most, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function timeAxis(svg, range, x, width, bottom) {
  for (const tick of ticks(range, width / 80, atlas.day_start === null ? 0 : 1)) {
    add(svg, "line", { class: "grid", x1: x(tick), x2: x(tick), y1: 6, y2: bottom });
    add(svg, "text", { x: x(tick), y: bottom + 15, "text-anchor": "middle" }, showTime(tick));
  }
}

// Returns each plan's position on screen.
function drawFront(svg, era, selected) {
  const [width, bottom] = [clear(svg, 320), 280];
  const times = extent(era.front.map((plan) => plan.makespan));
  const counts = extent(era.front.map((plan) => plan.unserved));
  const [x, y] = [scale(times, 62, width - 22), scale(counts, bottom - 12, 16)];
  timeAxis(svg, times, x, width, bottom);
  for (const tick of ticks(counts, 7, 1)) {
    add(svg, "line", { class: "grid", x1: 50, x2: width - 8, y1: y(tick), y2: y(tick) });
    add(svg, "text", { x: 44, y: y(tick) + 4, "text-anchor": "end" }, tick);
  }
  add(svg, "text", { x: width / 2 + 20, y: 315, "text-anchor": "middle" }, "makespan: the last vehicle is back");
  add(svg, "text", { transform: "translate(12 145) rotate(-90)", "text-anchor": "middle" }, "unserved");
  const spots = era.front.map((plan) => [x(plan.makespan), y(plan.unserved)]);
  if (run.settings.front_by !== "fitness") add(svg, "polyline", { points: spots.join(" "), stroke: "#9fc6de" });
  const r = spots.length > 60 ? 2.5 : 4;
  spots.forEach(([cx, cy], plan) => add(svg, "circle", { class: "plan", "data-plan": plan, cx, cy, r, fill: colour(0) }));
  const mark = ([cx, cy], look) => add(svg, "circle", { cx, cy, "pointer-events": "none", ...look });
  mark(spots[era.chosen], { r: 10, fill: "none", stroke: "#1c1f23", "stroke-width": 2 });
  mark(spots[selected], { r: 6.5, fill: colour(1), stroke: "white" });
  return spots;
}

function projection(svg) {
  const points = [...atlas.places.map((place) => place.point), ...atlas.corners];
  const [[west, east], [south, north]] = [0, 1].map((axis) => extent(points.map((point) => point[axis])));
  const squeeze = atlas.geographic ? Math.cos(((south + north) / 2) * (Math.PI / 180)) : 1;
  const height = Math.min(560, svg.getBoundingClientRect().width);
  const width = clear(svg, height);
  const fit = Math.min((width - 44) / ((east - west) * squeeze), (height - 44) / (north - south));
  const zoom = Number.isFinite(fit) ? fit : 1;
  return ([x, y]) => [width / 2 + (x - (west + east) / 2) * squeeze * zoom, height / 2 - (y - (south + north) / 2) * zoom];
}

function drawMap(svg, era, routes, only) {
  const project = projection(svg);
  const at = (id) => project(places.get(id).point);
  const size = Math.min(1, Math.max(0.45, svg.getAttribute("height") / 40 / Math.sqrt(places.size)));
  const dot = (parent, id, look, title) => add(add(parent, "circle", { cx: at(id)[0], cy: at(id)[1], ...look }), "title", {}, title);
  const visited = new Set(routes.flat().map((stop) => stop.id));
  const unserved = new Set(era.optional.filter((id) => !visited.has(id)));
  for (const id of statuses.keys()) {
    if (unserved.has(id)) {
      const [[x, y], r] = [at(id), 4 * size];
      const d = `M${x - r} ${y - r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}`;
      add(add(svg, "path", { class: "unserved", d, stroke: "#444", "stroke-width": 1.8 * size }), "title", {}, `${id}: unserved`);
    } else if (!visited.has(id)) {
      dot(svg, id, { r: 3 * size, fill: "#cfd3d8" }, id);
    }
  }
  const labels = [];
  routes.forEach((stops, vehicle) => {
    const group = add(svg, "g", { "data-vehicle": vehicle, opacity: only === null || only === vehicle ? 1 : 0.08 });
    const ids = [run.vehicles[vehicle].start, ...stops.map((stop) => stop.id)];
    const fixed = era.driven[vehicle].length;
    const dash = only === vehicle ? "" : DASHES[Math.floor(vehicle / run.colours.length) % DASHES.length];
    for (const [part, name, weight] of [[ids.slice(0, fixed + 1), "fixed", 3.6], [ids.slice(fixed), "planned", 1.5]]) {
      const points = course(part).map((point) => project(point).map((n) => n.toFixed(1))).join(" ");
      add(group, "polyline", { class: name, points, stroke: colour(vehicle), "stroke-width": weight * size, "stroke-dasharray": dash });
    }
    const customers = stops.filter((stop) => statuses.has(stop.id));
    for (const stop of customers) {
      const look = { r: 4 * size, fill: stop.fixed ? colour(vehicle) : "white", stroke: colour(vehicle), "stroke-width": 1.5 * size };
      dot(group, stop.id, look, `${stop.id}: vehicle ${vehicle}, at ${showTime(stop.arrive)}`);
    }
    // The label goes to the stop that is farthest from the depot and from the other labels.
    const taken = [at(atlas.depot), ...labels.map(([, spot]) => spot)];
    const away = ([x, y]) => Math.min(...taken.map(([a, b]) => Math.hypot(x - a, y - b)));
    const farthest = customers.map((stop) => at(stop.id)).sort((a, b) => away(b) - away(a))[0];
    if (farthest && (only === null || only === vehicle)) labels.push([vehicle, farthest]);
  });
  for (const [vehicle, [x, y]] of labels) {
    add(svg, "rect", { x: x + 2, y: y - 19, width: 19, height: 16, rx: 4, fill: "white", stroke: colour(vehicle) });
    add(svg, "text", { x: x + 11.5, y: y - 7, "text-anchor": "middle" }, vehicle);
  }
  for (const [id, fill, r] of [[atlas.end_depot, "white", 7], [atlas.depot, "black", 5]]) {
    const square = { x: at(id)[0] - r, y: at(id)[1] - r, width: 2 * r, height: 2 * r, fill, stroke: "black" };
    add(add(svg, "rect", square), "title", {}, id);
  }
}

function drawTimeline(svg, era, routes) {
  const row = routes.length > 8 ? 18 : 30;
  const bottom = routes.length * row + 10;
  const width = clear(svg, bottom + 22);
  const range = [0, Math.max(era.time, ...era.front.map((plan) => plan.makespan))];
  const x = scale(range, 30, width - 22);
  timeAxis(svg, range, x, width, bottom);
  routes.forEach((stops, vehicle) => {
    const middle = 8 + (vehicle + 0.5) * row;
    add(svg, "text", { x: 20, y: middle + 4, "text-anchor": "end" }, vehicle);
    for (const stop of stops) {
      const group = add(svg, "g", { fill: colour(vehicle), opacity: stop.fixed ? 1 : 0.45 });
      const bar = (from, to, height) => add(group, "rect", { x: x(from), y: middle - height / 2, width: Math.max(1, x(to) - x(from)), height });
      add(group, "title", {}, `${stop.id}: sets off ${showTime(stop.depart)}, arrives ${showTime(stop.arrive)}`);
      bar(stop.depart, stop.arrive, row * 0.2);
      if (statuses.has(stop.id) && statuses.get(stop.id) !== "cancelled") {
        bar(stop.arrive, stop.arrive + places.get(stop.id).service_time, row * 0.65);
      }
    }
  });
  add(svg, "line", { x1: x(era.time), x2: x(era.time), y1: 2, y2: bottom, stroke: "#1c1f23", "stroke-dasharray": "4 3" });
}
