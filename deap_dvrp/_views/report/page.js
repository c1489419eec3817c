// What is selected, the text around the drawings, and the controls.
const view = { era: null, plan: 0, asked: undefined, vehicle: null, spots: [] };
const clamp = (value, count) => Math.max(0, Math.min(count - 1, value));

function describe(era, plan) {
  const chosen = era.front[era.chosen];
  const list = byId("difference");
  const line = (text, ids) => ids.length && add(list, "li", {}, `${text} (${ids.length}): ${ids.join(", ")}`);
  list.replaceChildren();
  if (plan === chosen) {
    add(list, "li", {}, era.front.length > 1 ? "This plan was chosen." : "This was the only plan.");
    line("Dropped since the era before", era.dropped);
    const before = era.moved.length && era.number ? eraAt(era.number - 1) : null;
    const ways = before ? movesOf(plan, before.front[before.chosen], era.moved) : [["to another vehicle", era.moved]];
    for (const [way, ids] of ways) line(`Moved ${way} since the ${era.number ? "era before" : "given plan"}`, ids);
    const held = [...era.held_back].sort((a, b) => a[1] - b[1]).map(([id, time]) => [id, showTime(time)]);
    for (const until of new Set(held.map(([, time]) => time))) line(`Held back until ${until}, for later orders to join`, held.filter(([, time]) => time === until).map(([id]) => id));
  } else {
    const more = chosen.unserved - plan.unserved;
    add(list, "li", {}, `Against the chosen plan, it ${compared(plan, chosen)} and serves ${Math.abs(more)} ${more >= 0 ? "more" : "fewer"}.`);
    for (const [text, ids] of difference(plan, chosen)) line(text, ids);
  }
  if (plan.cost !== null) add(list, "li", {}, `Over the whole day it uses ${counted(plan.vehicles, "vehicle")}: ${showFigures(plan.cost, plan.distance, plan.waiting)}.`);
  if (plan.late !== undefined) add(list, "li", {}, `The search expects ${plan.late.toFixed(2)} customers to be reached late${plan === chosen ? "" : `, against ${chosen.late.toFixed(2)}`}.`);
  line("Stranded", plan.stranded);
  for (const text of era.broken) add(list, "li", { class: "broken" }, `Breaks a rule: ${text}.`);
  if (plan.expected !== null) add(list, "li", {}, `Expected to miss ${showNumber(plan.expected)} from now to the end of the day${plan === chosen ? "" : `, against ${showNumber(chosen.expected)}`}.`);
  if (plan.expectedCost) add(list, "li", {}, `With the orders still to come, the day is expected to cost about ${showCost(Math.round(plan.expectedCost))}.`);
  if (plan.fitness) add(list, "li", {}, `Your fitness: ${plan.fitness.map(showNumber).join(", ")}`);
  if (era.front.some((other) => !other.tours)) add(list, "li", {}, "To keep this page small, the pale plans of this era cannot be opened. The run file has them.");
}

function listEvents(events) {
  byId("events").replaceChildren();
  for (const event of events) add(byId("events"), "li", {}, `${showTime(event.time)}: ${showEvent(event)}${showEffects(event)}`);
}

function pickVehicle(vehicle) {
  view.vehicle = view.vehicle === vehicle ? null : vehicle;
  show(view.era.number, view.asked);
  if (view.vehicle !== null) byId("stops").children[vehicle].firstChild.focus({ preventScroll: true });
  byId(window.innerWidth <= 800 || !drawable ? "lists" : "map").scrollIntoView({ block: window.innerWidth <= 800 ? "start" : "nearest" });
}

// A vehicle that waits out for further orders is done later than the plan says.
function headlineOf(plan, routes, left) {
  const [ends, stranded] = [Math.max(...routes.map(finishOf)), left.filter(({ state }) => state === "stranded").length];
  const held = plan === view.era.front[view.era.chosen] && view.era.holds.flat().length && !lived;
  const waits = held && showTime(ends) !== showTime(plan.makespan) ? ` (${showTime(plan.makespan)} without waiting for more orders)` : "";
  return [
    ...[...plan.own].map(([name, value]) => `${name} ${showOwn(value)}`),
    byCost && `${costName} ${showCost(plan.cost)}`,
    run.objectives.includes("vehicles") && counted(plan.vehicles, "vehicle"),
    run.objectives.includes("late") && `${plan.late.toFixed(2)} expected late`,
    `makespan ${showTime(ends)}${waits}`,
    stranded && `${stranded} stranded`,
    (left.some(({ state }) => state === "unserved") || !stranded) && `${left.filter(({ state }) => state === "unserved").length} unserved`,
    plan.missed !== plan.unserved && `${showNumber(plan.missed)} of value missed`,
  ].filter(Boolean).join(", ");
}

function show(eraNumber, planNumber) {
  const number = clamp(eraNumber, run.eras.length);
  const era = (view.era = view.era?.number === number ? view.era : eraAt(number));
  [view.asked, view.plan] = [planNumber, planNumber ?? era.chosen];
  wholeDay = !lived && number === lastEra && planNumber === undefined;
  const plan = era.front[view.plan];
  const [routes, now] = [schedule(era, plan), timeOf(era, plan)];
  const left = leftOut(era, plan, routes);
  const events = eventsOf(era, plan).filter((event) => !["arrived", "finished"].includes(event.kind) || event.late.length + event.moved.length + event.stranded.length + event.declined.length);
  const headline = `Plan ${view.plan}: ${headlineOf(plan, routes, left)}`;
  const mark = isOutcome(era, plan) ? "" : `NOT TO BE DRIVEN. This is plan ${view.plan} of era ${number}, ${view.plan === era.chosen ? "which a later era replaced" : "which was not chosen"}.`;
  history.replaceState(null, "", `#${new URLSearchParams(Object.entries({ era: number, plan: planNumber, vehicle: view.vehicle }).filter(([, value]) => (value ?? null) !== null))}`);
  byId("vehicle").value = view.vehicle ?? "";
  byId("whole").hidden = !(wholeDay && number);
  document.body.classList.toggle("one-vehicle", view.vehicle !== null);
  byId("era").value = number;
  byId("era-name").textContent = `Era ${number}, at ${showTime(era.time)}`;
  byId("earlier").disabled = number === 0;
  byId("later").disabled = number === lastEra;
  byId("reset").disabled = view.plan === era.chosen;
  document.body.classList.toggle("one-plan", era.front.length === 1);
  byId("rehearsed").hidden = !(rehearsed.size && isOutcome(era, plan));
  byId("plan").textContent = headline;
  for (const [name, value] of [["max", era.front.length - 1], ["now", view.plan], ["text", headline]]) {
    byId("front").setAttribute(`aria-value${name}`, value);
  }
  view.spots = era.front.length > 1 ? drawFront(byId("front"), era, view.plan) : [];
  drawTimeline(byId("timeline"), era, routes, now, events);
  if (drawable) drawMap({ routes, left, now, only: view.vehicle, found: camera.scene?.found ?? [] });
  describe(era, plan);
  listEvents(events);
  listStops(routes, now, view.vehicle, pickVehicle, isOutcome(era, plan) ? run.days : [], mark);
  listLeftOut(left);
  fitTables();
  search(byId("search").value);
}

const openable = () => view.era.front.flatMap((plan, index) => (plan.tours ? [index] : []));

byId("front").onclick = (event) => show(view.era.number, nearest(view.spots, event, openable()));
// Keys that also scroll work only while the trade-off has the focus.
document.onkeydown = (event) => {
  if (event.target.matches("input") || event.altKey || event.ctrlKey || event.metaKey) return;
  const focused = event.target.id === "front";
  const step = { ArrowLeft: -1, ArrowRight: 1, ...(focused && { ArrowUp: -1, ArrowDown: 1, Home: -Infinity, End: Infinity }) }[event.key];
  const eras = focused && { PageUp: -1, PageDown: 1 }[event.key];
  if (!step && !eras) return;
  event.preventDefault();
  const plans = openable();
  if (eras || event.shiftKey) show(view.era.number + (eras || step));
  else show(view.era.number, plans[clamp(plans.indexOf(view.plan) + step, plans.length)]);
};
byId("era").max = lastEra;
byId("era").oninput = () => show(byId("era").valueAsNumber);
byId("earlier").onclick = () => show(view.era.number - 1);
byId("later").onclick = () => show(view.era.number + 1);
byId("reset").onclick = () => show(view.era.number);
byId("print").onclick = () => window.print();
byId("search").oninput = () => {
  const found = search(byId("search").value);
  if (drawable) drawMap({ ...camera.scene, found });
};
let shownWidth = window.innerWidth;
window.onresize = () => {
  if (shownWidth !== window.innerWidth) show(view.era.number, view.asked);
  shownWidth = window.innerWidth;
};

byId("map-section").hidden = !drawable;
if (drawable) steerMap(byId("map"));
run.vehicles.forEach((_, vehicle) => add(byId("vehicle"), "option", { value: vehicle }, shortened(vehicleName(vehicle), 24)));
byId("vehicle").onchange = ({ target }) => pickVehicle(target.value ? Number(target.value) : view.vehicle);

// The address keeps what is on show, for a reload or a link.
function showAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  const index = (name, list) => (/^\d+$/.test(asked.get(name)) && list[asked.get(name)] ? Number(asked.get(name)) : undefined);
  const number = index("era", run.eras) ?? lastEra;
  view.vehicle = index("vehicle", run.vehicles) ?? null;
  show(number, index("plan", eraAt(number).front.map(({ tours }) => tours)));
}
window.onhashchange = showAddress;
showAddress();
const outcome = eraAt(lastEra);
const [cost, distance, used, waiting] = run.days.reduce((sum, day) => sum.map((value, index) => value + day[index]));
const orders = customers.filter(({ id }) => isOrder(id));
const tally = (status) => orders.filter((place) => place.status === status).length;
const dayEnd = Math.max(...schedule(outcome, outcome.front[outcome.chosen]).map(finishOf));
document.title = byId("title").textContent = run.source ?? "The day, era by era";
byId("summary").textContent =
  `${counted(run.routes.length, "vehicle")}, ${counted(run.eras.length, "era")}. ` +
  `${run.settings.now === undefined ? "By the end of the day," : `At ${showTime(run.settings.now)},`} ${tally("served")} of ${counted(orders.length, "customer")} ${run.settings.now === undefined ? "will be" : "are"} served` +
  `${["presumed", "failed", "stranded"].filter(tally).map((status) => ` and ${tally(status)} ${status}`).join("")}. ` +
  `${run.far_off.length ? `The map is not fitted to ${run.far_off.slice(0, 5).join(", ")}${run.far_off.length > 5 ? " and others" : ""}, far from all the rest. ` : ""}The last vehicle is done at ${showTime(dayEnd)}. ` +
  `The day uses ${counted(used, "vehicle")}: ${showFigures(cost, distance, waiting)}.` +
  (run.rehearsal ? ` If real times stray by ${showShare(run.rehearsal.spread)}, a mean day has ${(100 - (100 * run.rehearsal.late) / Math.max(rehearsed.size, 1)).toFixed(1)}% on time, ${counted(+run.rehearsal.late.toFixed(1), "customer")} late and ${run.rehearsal.overtime ? showOverrun(run.rehearsal.overtime) : "no"} overtime.` : "");
