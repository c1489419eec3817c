// Each tap is stored on the phone first, with its time and an id, and leaves the store once it is answered.
const STORE = `taps ${here}`;
const taps = () => JSON.parse(localStorage.getItem(STORE) ?? "[]");
// The day as the server last had it, and when that was by this phone's clock.
let [day, seenAt, shown] = [null, 0, ""];
// Taps that the server has taken since.
let taken = [];
// A customer to whom the driver goes out of turn.
let picked = null;

// The stops to come, with the taps that the server's day does not have yet.
function remaining() {
  let stops = day.stops;
  for (const { event, id } of [...taken, ...taps()]) {
    const index = stops.findIndex((stop) => stop.id === id && !stop.start);
    if (index >= 0) stops = [...(event === "arrived" ? [{ ...stops[index], there: true }] : []), ...stops.filter((stop, other) => other !== index && !stop.there)];
  }
  return [...stops.filter((stop) => stop.id === picked), ...stops.filter((stop) => stop.id !== picked)];
}

const nameOf = (stop) => (stop.Stop ? `${stop["No."] ? `${stop["No."]}. ` : ""}${stop.Stop}` : "Break");

function drawStop(box, stop) {
  add(box, "h2", { class: "large" }, nameOf(stop));
  if (stop.Address) add(box, "p", { class: "large" }, stop.Address);
  if (stop.point) add(add(box, "p"), "a", { href: /iPhone|iPad/.test(navigator.userAgent) ? `maps:?daddr=${stop.point[1]},${stop.point[0]}` : `geo:${stop.point[1]},${stop.point[0]}?q=${stop.point[1]},${stop.point[0]}` }, "Open the map");
  if (stop["What to do"]) add(add(box, "p"), "strong", {}, stop["What to do"]);
  add(box, "p", {}, [stop.setOff && `Set off ${stop.setOff}`, `${stop.there ? "Arrived" : "Expected"} ${stop.there && taps().length ? "" : stop.Arrive}`, stop.Window && `window ${stop.Window.replaceAll("\n", ", ")}`, stop.late].filter(Boolean).join(" · "));
  if (stop.Notes) add(box, "p", { class: "notes" }, stop.Notes);
}

// A driver may have loaded already, so a change to the list stays on the page until it is seen.
function drawChanges(loading) {
  const store = `load ${here}`;
  const [now, seen] = [loading?.goods ?? [], JSON.parse(localStorage.getItem(store) ?? "null")];
  const changes = loading && seen?.length ? [["Load too", now, seen], ["Leave behind", seen, now]].map(([text, some, others]) => [text, some.filter((own) => !others.includes(own))]).filter(([, some]) => some.length) : [];
  const confirmed = () => (localStorage.setItem(store, JSON.stringify(now)), (byId("reloaded").hidden = true));
  byId("reloaded").hidden = false;
  byId("reloaded").firstChild.textContent = `Your load has changed. ${changes.map(([text, some]) => `${text}: ${some.join("; ")}.`).join(" ")}`;
  byId("seen").onclick = confirmed;
  if (!changes.length) confirmed();
}

function draw() {
  const [stops, waiting] = [remaining(), taps().length];
  say("kept", waiting ? `${waiting} ${waiting > 1 ? "taps wait" : "tap waits"} on this phone, to be sent when there is a signal. Keep this page open.` : "");
  if (shown === (shown = JSON.stringify([day.broken, stops, waiting]))) return;
  const start = stops.find((stop) => stop.start);
  const [next, ...later] = stops.filter((stop) => !stop.start);
  document.title = byId("title").textContent = `Vehicle ${day.vehicle}`;
  for (const id of ["load", "next", "later"]) byId(id).replaceChildren();
  const loading = start ?? (next?.there && next.goods.length ? next : null);
  byId("load").hidden = !loading?.goods.length;
  drawChanges(loading);
  if (loading) {
    add(byId("load"), "h2", {}, `At ${loading.id}: ${loading["What to do"]}`);
    const list = add(byId("load"), "ul");
    for (const text of loading.goods) add(list, "li", {}, text);
  }
  const over = !next || (!later.length && next.there && next.depot);
  if (day.broken) add(byId("next"), "p", { class: "large" }, "This vehicle has broken down. Hand your goods to the vehicle that comes for them.");
  else if (over) add(byId("next"), "p", { class: "large" }, "You have no further stops for now.");
  else drawStop(byId("next"), next);
  byId("taps").hidden = over || day.broken;
  byId("after").hidden = !later.length || day.broken;
  for (const stop of later) {
    const button = add(add(byId("later"), "li"), "button", {}, [stop.Arrive, nameOf(stop), stop.Address, stop["What to do"]].filter(Boolean).join(" · "));
    button.disabled = !stop["No."];
    button.onclick = () => {
      picked = stop.id;
      draw();
      scrollTo(0, 0);
    };
  }
  if (over) return;
  byId("arrived").textContent = next.Stop ? "Arrived" : "Begin";
  byId("arrived").disabled = next.there;
  byId("finished").hidden = next.depot && !later.length;
  byId("failed").hidden = !next["No."];
  for (const event of ["arrived", "finished", "failed"]) byId(event).onclick = () => tap(event, next);
}

// A second tap at once would be for the next stop, which nobody means.
let tappedAt = -Infinity;
function tap(event, { id, ticket }) {
  if (performance.now() - tappedAt < 700) return;
  if (event === "failed" && !confirm(`Give ${id} up? Only your dispatcher can open it again.`)) return;
  tappedAt = event === "arrived" ? -Infinity : performance.now();
  const now = day.now + Math.max(0, Date.now() - seenAt) / 60000;
  localStorage.setItem(STORE, JSON.stringify([...taps(), { event, id, ticket, now, event_id: newId() }]));
  picked = null;
  say("refused", "");
  draw();
  exchange().catch(() => {});
}

// One exchange at a time, so that taps keep their order.
let turn = Promise.resolve();
const exchange = () => (turn = turn.catch(() => {}).then(async () => {
  for (let body; ([body] = taps()).length; ) {
    const { ok, error } = await ask("/events", { body });
    localStorage.setItem(STORE, JSON.stringify(taps().filter(({ event_id }) => event_id !== body.event_id)));
    if (ok) taken.push(body);
    else say("refused", `Your tap at ${body.id} was refused: ${error}. Tell your dispatcher.`);
  }
  const answer = await ask("/day");
  if (answer.status === 200) {
    [day, seenAt, taken] = [answer, Date.now(), []];
    draw();
  }
  return answer;
}));

follow(exchange, 4, "There is no signal.");
