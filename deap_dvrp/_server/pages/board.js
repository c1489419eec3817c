// The board shows the day by the report's scripts, and changes it only by events.
// What the dispatcher has picked. A plan is one of those on offer, or null for the routes as they are.
const view = { vehicle: null, plan: null, search: null, camera: null, token: sessionStorage.getItem("token") };
// Beyond so many stops, only those of one vehicle or of a search are listed.
const MOST_LISTED = 300;
let [board, shown] = [{ version: "" }, null];
// The vehicle of each failed visit.
let failedBy = new Map();

function fill(list, texts) {
  list.replaceChildren();
  for (const text of texts) add(list, "li", {}, text);
}

// A list that is open stays so, unless its entries change.
function offerOptions(select, options) {
  if (select.shown === (select.shown = JSON.stringify(options))) return;
  const picked = select.value;
  select.replaceChildren();
  for (const [value, text] of options) add(select, "option", { value }, text).selected = value === picked;
}

function prepare(run) {
// REPORT
  const [present, offer] = [eraAt(lastEra), board.offer && eraAt(0)];
  const current = schedule(present, present.front[0]);
  const now = run.settings.now;
  const figuresOf = (plan) => [byCost && `${costName} ${showCost(plan.cost)}`, `ends ${showTime(plan.makespan)}`, `${plan.unserved} unserved`, plan.stranded.length && `${plan.stranded.length} stranded`, plan.late >= 0.05 && `${plan.late.toFixed(1)} expected late`].filter(Boolean).join(", ");

  function drawSummary() {
    const tally = (...statuses) => customers.filter((place) => isOrder(place.id) && statuses.includes(place.status)).length;
    const counts = [[tally("served"), "served"], [tally("presumed"), "presumed served"], [tally("planned", "fixed"), "to come"], [tally("failed"), "failed"], [tally("declined", "stranded"), "left out"]];
    document.title = byId("title").textContent = `${run.source ?? "The day"} at ${showTime(now)}`;
    byId("summary").textContent = counts.filter(([count]) => count).map((words) => words.join(" ")).join(", ");
    const unseen = customers.filter(({ id, status, request_time }) => status === "not yet known" && request_time <= now && isOrder(id)).map(({ id }) => id);
    say("unseen", unseen.length ? `Waiting for a plan (${unseen.length}): ${shortened(unseen.join(", "), 200)}` : "");
    const silent = current.flatMap((stops, vehicle) => (!board.reporting.includes(vehicle) && stops.some((stop) => stop.begins < now) ? [vehicleName(vehicle)] : []));
    say("silent", silent.length ? `No word yet from ${shortened(silent.join(", "), 200)}. Stops count as served once their time has passed.` : "");
    failedBy = new Map(current.flatMap((stops, vehicle) => stops.filter(({ failed }) => failed).map(({ id }) => [id, run.vehicles[vehicle].id])));
    const failed = customers.filter(({ id, status }) => status === "failed" && failedBy.has(id)).map(({ id }) => id);
    say("given-up", failed.length ? `Failed and given up (${failed.length}): ${shortened(failed.join(", "), 200)}` : "");
    const risks = current.flatMap((stops, vehicle) => stops.filter((stop) => stop.ends > now && (stop.late || stop.chance >= AT_RISK)).map((stop) => `${stop.id} on ${vehicleName(vehicle)} at ${showTime(stop.begins)}${showLate(stop) || `, ${showShare(stop.chance)} risk of being late`}`));
    byId("risk-title").textContent = `Late or at risk: ${risks.length || "nobody"}`;
    fill(byId("risks"), risks);
    fill(byId("events"), run.events.toReversed().map((event) => `${showTime(event.time)}: ${showEvent(event)}${showEffects(event)}`));
    const vehicles = run.vehicles.map(({ id }, vehicle) => [id, vehicleName(vehicle)]).filter((_, vehicle) => !board.retired.includes(vehicle));
    for (const select of document.querySelectorAll("select[name=vehicle]")) offerOptions(select, vehicles);
    offerOptions(byId("orders"), customers.filter(({ id, status }) => isOrder(id) && ["planned", "declined", "stranded", "not yet known", "failed"].includes(status)).map(({ id, address }) => [id, address]));
    byId("where").firstChild.textContent = run.geographic ? "Latitude, longitude" : "x, y";
  }

  function drawOffer(plan) {
    byId("offer").hidden = !offer;
    if (!offer) return;
    offerOptions(byId("plan"), [["", "The routes as they are"], ...offer.front.map((own, index) => [index, `Plan ${board.offer.plans[index]}: ${figuresOf(own)}`])]);
    byId("plan").value = view.plan ?? "";
    byId("commit").disabled = !plan;
    byId("front").style.display = offer.front.length > 1 ? "" : "none";
    const spots = offer.front.length > 1 ? drawFront(byId("front"), offer, view.plan ?? offer.chosen) : [];
    byId("front").onclick = (event) => pickPlan(nearest(spots, event, [...spots.keys()]));
    const asked = new Set(plan?.tours.flat());
    const tours = current.map((stops) => stops.filter((stop) => !stop.failed && (!stop.fixed || asked.has(stop.id))).map(({ id }) => id));
    const lines = (plan ? difference(plan, { tours }) : []).filter(([, ids]) => ids.length).map(([text, ids]) => `${text} (${ids.length}): ${shortened(ids.join(", "), 300)}`);
    const cost = run.days.reduce((sum, [own]) => sum + own, 0);
    const before = board.eras ? [`The routes as they are: ${byCost ? `${costName} ${showCost(cost)}, ` : ""}ends ${showTime(Math.max(...current.map(finishOf)))}.`] : [];
    fill(byId("difference"), plan ? [`This plan: ${figuresOf(plan)}.`, ...before, ...(lines.length ? lines : ["Every order stays with its vehicle."])] : before);
  }

  function draw() {
    const plan = offer?.front[view.plan];
    const era = plan ? { ...offer, chosen: -1 } : present;
    const routes = plan ? schedule(era, plan) : current;
    const left = plan ? leftOut(offer, plan, routes) : leftOut(present, present.front[0], routes);
    const listed = view.vehicle ?? (routes.flat().length > MOST_LISTED && !byId("search").value ? -1 : null);
    const scrolled = [scrollY, byId("left").firstChild?.scrollTop];
    drawSummary();
    drawOffer(plan);
    byId("board").classList.toggle("preview", Boolean(plan));
    byId("map-title").textContent = plan ? `Plan ${board.offer.plans[view.plan]}, not yet committed` : "Routes";
    drawTimeline(byId("timeline"), era, routes, now, run.events.filter(({ kind }) => ["delay", "breakdown", "failed"].includes(kind)));
    listStops(routes, now, listed, pickVehicle, plan ? [] : run.days);
    listLeftOut(left);
    fitTables();
    const found = search(byId("search").value);
    byId("map-section").hidden = !drawable;
    if (drawable) drawMap({ routes, left, now: plan ? offer.time : now, only: view.vehicle, found });
    scrollTo(scrollX, scrolled[0]);
    byId("left").firstChild?.scrollTo(0, scrolled[1] ?? 0);
  }

  if (view.camera && view.camera.zoom !== 1) Object.assign(camera, { zoom: view.camera.zoom, centre: view.camera.centre });
  view.camera = camera;
  if (drawable) steerMap(byId("map"));
  return { draw, showTime, showDuration, showCost, showEffects, costName, run, usual: offer?.chosen };
}

function pickVehicle(vehicle) {
  view.vehicle = view.vehicle === vehicle ? null : vehicle;
  shown.draw();
}

function pickPlan(plan) {
  view.plan = plan;
  shown.draw();
}

// A redrawn page would lose a click or a drag that is under way.
let pressed = false;
addEventListener("pointerdown", ({ target }) => (pressed = Boolean(target.closest("svg, #stops"))), true);
for (const name of ["pointerup", "pointercancel", "blur"]) addEventListener(name, () => (pressed = false));

async function look() {
  const asked = board.version;
  const answer = await ask(`/board?version=${asked}`, { token: view.token, seconds: shown ? 4 : 60 });
  byId("sign-in").hidden = answer.status !== 401;
  byId("board").hidden = answer.status !== 200;
  say("wrong", answer.status === 401 && view.token ? "That token is wrong." : "");
  if (!answer.run || pressed) return answer;
  const [before, mine] = [board.offer?.search, answer.offer && answer.offer.search === view.search];
  board = answer;
  shown = prepare(board.run);
  if (before !== board.offer?.search) view.plan = mine ? shown.usual : null;
  shown.draw();
  return answer;
}

// An event that got no answer keeps its id, so that sending it again cannot apply it twice.
let unanswered = null;
async function send(event, button, words) {
  const text = JSON.stringify(event);
  if (unanswered?.text !== text) unanswered = { text, event_id: newId() };
  button.disabled = true;
  byId("answer").className = "";
  say("answer", event.event === "plan" ? "Searching…" : "Sending…");
  try {
    const answer = await ask("/events", { body: { ...event, event_id: unanswered.event_id }, token: view.token, seconds: 3600 });
    unanswered = null;
    byId("answer").className = answer.ok ? "" : "broken";
    say("answer", answer.ok ? [words(answer), ...(answer.warnings ?? []).map((own) => `Warning: ${own}.`)].join(" ") : `Refused: ${answer.error}.`);
  } catch {
    byId("answer").className = "broken";
    say("answer", "The server has not confirmed this. Send it again; it cannot count twice.");
  }
  button.disabled = false;
}

const fieldsOf = (form) => Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, value.trim()]).filter(([, value]) => value));
const numeric = (text) => (/^\d+(\.\d+)?$/.test(text) ? Number(text) : text);

function onSubmit(id, act) {
  byId(id).onsubmit = (event) => {
    event.preventDefault();
    act(fieldsOf(byId(id)), event.submitter);
  };
}

function showQuote({ fits, reason, vehicle_id, arrive, cost, lateness }) {
  if (!fits) return `It does not fit into the routes as they are: ${reason}. A new plan may still find room.`;
  return `It fits on ${vehicle_id} at ${shown.showTime(arrive)}, and adds ${shown.showCost(cost)} in ${shown.costName}${lateness ? ` and ${shown.showDuration(lateness)} of lateness` : ""}.`;
}

onSubmit("order", ({ id, where, address, notes, mandatory, window, ...amounts }, button) => {
  const point = where?.split(/[,; ]+/).map(Number) ?? [];
  if (point.length !== 2 || point.some(Number.isNaN)) return say("answer", "Give the place as two numbers, with a comma between them.");
  const heading = (pattern, usual) => board.headings.find((own) => pattern.test(own)) ?? usual;
  const details = { [heading(/^(address|adresse)$/i, "Address")]: address, [heading(/^notes?$/i, "Notes")]: notes };
  const [first, second] = shown.run.geographic ? ["lat", "lon"] : ["x", "y"];
  const order = { id, window, details, mandatory: Boolean(mandatory), [first]: point[0], [second]: point[1], ...Object.fromEntries(Object.entries(amounts).map(([name, text]) => [name, numeric(text)])) };
  send({ event: button.value, ...order }, button, button.value === "quote" ? showQuote : () => (byId("order").reset(), `${id} is added, for the next plan.`));
});
onSubmit("assign", (fields, button) => send({ event: "assign", ...fields }, button, (answer) => `${fields.id} is now on ${fields.vehicle}, which changes the ${shown.costName} by ${answer.cost < 0 ? "−" : "+"}${shown.showCost(Math.abs(answer.cost))}${shown.showEffects(answer)}.`));
onSubmit("reopen", ({ id, from }, button) => {
  if (button.value === "cancel") return confirm(`Cancel ${id}? This cannot be undone.`) && send({ event: "cancel", id }, button, (answer) => `${id} is cancelled${shown.showEffects(answer)}.`);
  if (!failedBy.has(id)) return say("answer", `No visit to ${id} has failed.`);
  send({ event: "failed", vehicle: failedBy.get(id), id, retry_after: numeric(from) ?? shown.run.settings.now }, button, (answer) => `${id} is open again${shown.showEffects(answer)}.`);
});
onSubmit("trouble", ({ vehicle, until }, button) => {
  if (button.value === "delay") send({ event: "delay", vehicle, until: numeric(until) }, button, (answer) => `${vehicle} is delayed${shown.showEffects(answer)}. A new plan may do better.`);
  else if (confirm(`End the day of ${vehicle} where it stands? This cannot be undone.`)) send({ event: "breakdown", vehicle }, button, (answer) => `${vehicle} has broken down${shown.showEffects(answer)}. A new plan may do better.`);
});
onSubmit("sign-in", ({ token }) => sessionStorage.setItem("token", (view.token = token.replace(/[^!-~]/g, "?"))));
byId("make-plan").onclick = ({ target }) => send({ event: "plan" }, target, ({ search, front }) => {
  view.search = search;
  if (board.offer?.search === search) pickPlan(shown.usual);
  return `${front.length > 1 ? `${front.length} plans are` : "One plan is"} on offer. The vehicles keep their routes until you commit.`;
});
byId("commit").onclick = ({ target }) => send({ event: "commit", plan: board.offer.plans[view.plan], search: board.offer.search, wait: byId("wait").checked }, target, ({ dropped }) => `The plan is committed${dropped.length ? `, and drops ${dropped.join(", ")}` : ""}.`);
byId("plan").onchange = ({ target }) => pickPlan(target.value ? Number(target.value) : null);
byId("search").oninput = window.onresize = () => shown?.draw();
byId("linked").ontoggle = async () => {
  const { drivers, customers } = await ask("/links", { token: view.token });
  byId("links").replaceChildren();
  for (const [noun, links] of [["Driver of", drivers], ["Customer", customers]]) {
    for (const [id, path] of Object.entries(links)) add(add(byId("links"), "li"), "a", { href: here + path, target: "_blank" }, `${noun} ${id}`);
  }
};

follow(look, 0.5, "The server does not answer.");
