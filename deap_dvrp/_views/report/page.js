// What is selected, the text around the drawings, and the controls.
const byId = (id) => document.getElementById(id);
const drawable = atlas.places[0].point !== null;
const view = { era: 0, plan: 0, vehicle: null, spots: [] };
const clamp = (value, count) => Math.max(0, Math.min(count - 1, value));
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function describe(era, plan) {
  const chosen = era.front[era.chosen];
  const list = byId("difference");
  const line = (text, ids) => ids.length && add(list, "li", {}, `${text} (${ids.length}): ${ids.join(", ")}`);
  list.replaceChildren();
  if (String(plan.fitness) !== String([plan.makespan, plan.missed])) add(list, "li", {}, `Your fitness: ${plan.fitness.map((value) => (typeof value === "number" ? showNumber(value) : value)).join(", ")}`);
  line("Stranded", plan.stranded);
  if (plan === chosen) {
    add(list, "li", {}, "This plan was chosen.");
    line("Dropped since the era before", era.dropped);
    line("Moved to another vehicle since the era before", era.moved);
    return;
  }
  const { added, dropped, moved } = difference(plan, chosen);
  const [later, more] = [plan.makespan - chosen.makespan, chosen.unserved - plan.unserved];
  const time = showNumber(Math.abs(later)) + (atlas.day_start === null ? "" : " min");
  add(list, "li", {}, `Against the chosen plan, it ends ${time} ${later > 0 ? "later" : "sooner"} and serves ${Math.abs(more)} ${more > 0 ? "more" : "fewer"}.`);
  line("Also serves", added);
  line("Leaves out", dropped);
  line("Gives to another vehicle", moved);
}

function listStops(routes) {
  byId("stops").replaceChildren();
  routes.forEach((stops, vehicle) => {
    const item = add(byId("stops"), "li");
    const button = add(item, "button", { "aria-pressed": view.vehicle === vehicle }, `Vehicle ${run.vehicles[vehicle].id}, back at ${showTime(stops.at(-1)?.arrive ?? 0)}`);
    button.style.borderLeftColor = colour(vehicle);
    button.onclick = () => {
      view.vehicle = view.vehicle === vehicle ? null : vehicle;
      show(view.era, view.plan);
      byId("stops").children[vehicle].firstChild.focus();
      byId("map").scrollIntoView({ block: "nearest" });
    };
    for (const stop of stops) {
      add(item, "span", { class: `stop ${stop.fixed ? "fixed" : "planned"}`, title: `arrives ${showTime(stop.arrive)}` }, stop.id);
    }
  });
}

function show(eraNumber, planNumber) {
  view.era = clamp(eraNumber, run.eras.length);
  const era = run.eras[view.era];
  view.plan = clamp(planNumber ?? era.chosen, era.front.length);
  const plan = era.front[view.plan];
  const routes = schedule(era, plan);
  const headline = `Plan ${view.plan}: back at ${showTime(plan.makespan)}, ${plan.unserved} unserved`;
  byId("era").value = view.era;
  byId("era-name").textContent = `Era ${view.era}, at ${showTime(era.time)}`;
  byId("earlier").disabled = view.era === 0;
  byId("later").disabled = view.era === run.eras.length - 1;
  byId("reset").disabled = view.plan === era.chosen;
  byId("plan").textContent = headline;
  for (const [name, value] of [["max", era.front.length - 1], ["now", view.plan], ["text", headline]]) {
    byId("front").setAttribute(`aria-value${name}`, value);
  }
  describe(era, plan);
  listStops(routes);
  view.spots = drawFront(byId("front"), era, view.plan);
  if (drawable) drawMap(byId("map"), era, routes, view.vehicle);
  drawTimeline(byId("timeline"), era, routes);
}

byId("front").onclick = (event) => {
  const box = byId("front").getBoundingClientRect();
  const distances = view.spots.map(([x, y]) => Math.hypot(box.left + x - event.clientX, box.top + y - event.clientY));
  show(view.era, distances.indexOf(Math.min(...distances)));
};
byId("front").onkeydown = (event) => {
  const plans = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Home: -Infinity, End: Infinity }[event.key];
  const eras = { PageUp: -1, PageDown: 1 }[event.key];
  if (!plans && !eras) return;
  event.preventDefault();
  if (plans) show(view.era, view.plan + plans);
  else show(view.era + eras);
};
byId("era").max = run.eras.length - 1;
byId("era").oninput = () => show(byId("era").valueAsNumber);
byId("earlier").onclick = () => show(view.era - 1);
byId("later").onclick = () => show(view.era + 1);
byId("reset").onclick = () => show(view.era);
window.onresize = () => show(view.era, view.plan);

const served = [...statuses.values()].filter((status) => status === "served").length;
const end = Math.max(...run.routes.map((route) => route.at(-1)?.arrive ?? 0));
byId("summary").textContent =
  `${counted(run.routes.length, "vehicle")}, ${counted(run.eras.length, "era")}. ` +
  `In the end ${served} of ${counted(statuses.size, "customer")} are served, and the last vehicle is back at ${showTime(end)}.`;
byId("map-section").hidden = !drawable;
// It opens on the first era that offers a choice.
show(Math.max(0, run.eras.findIndex((era) => era.front.length > 1)));
