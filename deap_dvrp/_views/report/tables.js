// The stops of each vehicle, those left out, and the search through both.
const headings = [...new Set(run.places.flatMap((place) => place.details.map(([heading]) => heading)))];
const anyAddress = run.geographic || run.places.some((place) => place.address);
const anyWindow = customers.some(windowed);
const anyGoods = customers.some((place) => place.delivery || place.pickup_id) || run.vehicles.some(({ reload }) => reload);
const AT_RISK = 0.2;
const detailsOf = (id) => headings.map((heading) => new Map(places.get(id).details).get(heading) ?? "");

function showWindow(place) {
  if (!place.status || !windowed(place)) return "";
  return windowsOf(place).map(([start, end]) => (end === Infinity ? `from ${showTime(start)}` : `${showTime(start)}–${showTime(end)}`)).join(", ");
}

// A phone opens the link in its map app. Without an address, the link is the degrees themselves.
function addAddress(cell, { address, point }) {
  if (!run.geographic || !point) return cell.append(address);
  add(cell, "a", { href: `geo:${point[1]},${point[0]}` }, address || `${point[1].toFixed(5)}, ${point[0].toFixed(5)}`);
}

// Where a table is too wide, as on a phone, each row is a card in which a cell shows its own heading.
function fitTables() {
  const boxes = [...document.querySelectorAll(".scroll")];
  const narrow = window.innerWidth <= 800 || boxes.some((box) => box.scrollWidth > box.clientWidth);
  for (const box of boxes) box.classList.toggle("cards", narrow);
}

// The caption is printed on each page.
function addTable(parent, [name, ...titles], rows, caption = "") {
  const table = add(add(parent, "div", { class: "scroll" }), "table");
  const top = add(table, "thead");
  if (caption) add(add(top, "tr", { class: "printed" }), "td", { colspan: 99 }, caption);
  const [head, numbered] = [add(top, "tr"), "number" in rows[0]];
  for (const title of [...(numbered ? ["No."] : []), name, ...(anyAddress ? ["Address"] : []), ...titles]) add(head, "th", { "data-title": title }, title);
  for (const title of headings) add(head, "th", { class: "detail" }, title);
  const body = add(table, "tbody");
  for (const { id, number, kind, cells } of rows) {
    const line = add(body, "tr", { class: kind });
    line.place = id;
    if (numbered) add(line, "td", { class: "number" }, number);
    add(line, "td", { class: "id" }, id);
    if (anyAddress) addAddress(add(line, "td", { class: "address" }), places.get(id));
    cells.forEach((cell, index) => add(line, "td", { class: cell.length < 20 ? "short" : "", "data-title": titles[index] }, cell));
    detailsOf(id).forEach((cell, index) => add(line, "td", { class: "detail", "data-title": headings[index] }, cell));
  }
}

function stateOf(stop, now) {
  // Only a running day knows what has been served. Any other is a plan.
  const over = run.settings.now === undefined ? "past" : places.get(stop.id).status === "presumed" ? "presumed" : "served";
  const state = !isLeg(stop) ? "break" : !places.get(stop.id).status ? "depot" : stop.failed ? "failed" : !stop.serves ? "cancelled" : !stop.fixed ? "planned" : stop.ends <= now ? over : "fixed";
  return state + showLate(stop);
}

function showDepotAction(trip, aboard = new Map()) {
  if (!trip) return "";
  if (trip.goods.length) return "reload";
  return [...aboard.values()].some(Boolean) ? "unload" : "";
}

function showAction({ id, status, demand, delivery, pickup_id }, trip, aboard) {
  if (!status) return showDepotAction(trip, aboard);
  if (pickup_id) return `drop off from ${pickup_id}`;
  const collected = demand ? [`${pickups.has(id) ? "pick up" : "collect"} ${showLoad(amounts(demand))}`] : pickups.has(id) ? ["pick up"] : [];
  return [...(delivery ? [`deliver ${showLoad(amounts(delivery))}`] : []), ...collected].join("; ");
}

// What to load before each trip.
function listTrips(sheet, stops) {
  const trips = stops.flatMap(({ trip, depart }) => (trip ? [{ ...trip, depart }] : []));
  trips.forEach(({ goods, load, depart, depot }, number) => {
    const what = goods.length ? `with ${showLoad(load)}, for ${goods.map(({ id }) => id).join(", ")}` : "empty";
    if (trips.length > 1 || goods.length) add(sheet, "p", { class: "note trip" }, `Trip ${number + 1} leaves ${depot} at ${showTime(depart)} ${what}.`);
  });
}

// With `only` one vehicle, the others have just their buttons. The `mark` says that this is not the plan to drive.
function listStops(routes, now, only, pick, days, mark = "") {
  byId("stops").replaceChildren();
  routes.forEach((stops, vehicle) => {
    const own = run.vehicles[vehicle];
    const shown = only === null || only === vehicle;
    const sheet = add(byId("stops"), "article", { class: stops.length && shown ? "" : "idle" });
    sheet.classList.toggle("picked", only === vehicle);
    const day = stops.some(isLeg) ? `leaves ${own.start} at ${showTime(stops.find(isLeg).depart)}, done at ${showTime(finishOf(stops))}` : `stays at ${own.start}`;
    const button = add(sheet, "button", { "aria-pressed": only === vehicle }, `${vehicleName(vehicle)}: ${day}`);
    button.style.borderLeftColor = colour(vehicle);
    button.onclick = () => pick(vehicle);
    if (!shown) return;
    add(sheet, "p", { class: "note printed" }, [run.source, run.date, own.shift_end === null ? "" : `shift ${showTime(own.shift_start)}–${showTime(own.shift_end)}`].filter(Boolean).join(" · "));
    const about = Object.entries(own.details ?? {}).map(([heading, text]) => `${heading}: ${text}`);
    if (about.length) add(sheet, "p", { class: "note about" }, about.join(" · "));
    if (!stops.length) return;
    const [cost, distance, used, waiting] = days[vehicle] ?? [];
    if (used) add(sheet, "p", { class: "note" }, `Its day: ${showFigures(cost, distance, waiting)}.`);
    sheet.classList.toggle("as-planned", stops.every((stop) => ["planned", "fixed", "past", "depot", "break"].includes(stateOf(stop, now))));
    if (anyGoods) listTrips(sheet, stops);
    const rehearsal = stops.some((stop) => stop.range.length);
    const titles = ["Stop", "Begins", "Ends", "Leaves", ...(anyWindow ? ["Window"] : []), ...(rehearsal ? ["Likely", "Risk"] : []), ...(anyGoods || loaded ? ["Goods"] : []), ...(loaded ? ["Load"] : []), "Status"];
    const next = (index) => stops.slice(index + 1, index + 3).find(isLeg);
    addTable(sheet, titles, stops.map((stop, index) => ({
      id: stop.id,
      number: stop.number,
      kind: `${stop.fixed ? "fixed" : "planned"}${stop.fixed && stop.ends <= now ? " past" : ""}${stop.late ? " late" : stop.chance >= AT_RISK ? " risky" : ""}${stop.failed ? " failed" : ""}`,
      cells: [
        showTime(stop.begins),
        stop.serves || !isLeg(stop) ? showTime(stop.ends) : "",
        next(index) ? showTime(next(index).depart) : "",
        ...(anyWindow ? [showWindow(places.get(stop.id))] : []),
        ...(rehearsal ? [[...new Set(stop.range.map(showTime))].join("–"), stop.chance >= 0.005 ? showShare(stop.chance) : ""] : []),
        ...(anyGoods || loaded ? [isLeg(stop) ? showAction(places.get(stop.id), next(index)?.trip, stops[index - 1]?.load) : ""] : []),
        ...(loaded ? [showLoad(places.get(stop.id).status ? stop.load : (next(index)?.trip?.load ?? stop.load))] : []),
        stateOf(stop, now),
      ],
    })), [vehicleName(vehicle), mark].filter(Boolean).join(": "));
  });
}

function listLeftOut(left) {
  const known = left.filter(({ state }) => state !== "not yet known").sort((a, b) => (b.state === "stranded") - (a.state === "stranded"));
  byId("left").replaceChildren();
  byId("left-title").textContent = `Left out: ${known.length || "nobody"}`;
  if (!known.length) return;
  const rows = known.map(({ id, state, why }) => ({ id, kind: state === "stranded" ? "late" : "", cells: [state, why, ...(anyWindow ? [showWindow(places.get(id))] : [])] }));
  addTable(byId("left"), ["Customer", "Status", "Why", ...(anyWindow ? ["Window"] : [])], rows);
}

// Hides the rows that do not match, and returns the ids to mark on the map.
function search(text) {
  const wanted = text.trim().toLowerCase();
  const matches = ({ id, address, details }) => [id, address, ...details.map(([, cell]) => cell)].some((cell) => cell.toLowerCase().includes(wanted));
  const found = new Set(run.places.filter(matches).map((place) => place.id));
  const listed = new Set();
  for (const row of document.querySelectorAll("tbody tr")) {
    row.classList.toggle("unmatched", Boolean(wanted) && !found.has(row.place));
    if (found.has(row.place)) listed.add(row.place);
  }
  for (const part of document.querySelectorAll("#stops article, #left .scroll")) part.classList.toggle("unmatched", Boolean(wanted) && !part.querySelector("tbody tr:not(.unmatched)"));
  byId("matches").textContent = wanted ? `${listed.size} found${found.size > listed.size ? `, and ${found.size - listed.size} not part of this era` : ""}` : "";
  return wanted && found.size <= 12 ? [...found] : [];
}
