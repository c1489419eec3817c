// The run, and what follows from it. Ids are users' text: they are only ever Map keys and text nodes.
const places = new Map(run.places.map((place, number) => [place.id, { window_start: 0, window_end: Infinity, demand: 0, delivery: 0, ...place, number }]));
// A break is a stop without a place.
const BREAK = "(break)";
places.set(BREAK, { id: BREAK, window_start: 0, window_end: Infinity, demand: 0, delivery: 0, service_time: 0, address: "", details: [] });
const spots = new Map(run.spots);
// A stop's setup time passes unless the stop before is at the same place.
const stayAt = ({ id, same_place }) => places.get(id).service_time + (same_place ? 0 : (places.get(id).setup_time ?? 0));
const isLeg = (stop) => stop.id !== BREAK;
const customers = [...places.values()].filter((place) => place.status);
const pickups = new Set(customers.map((place) => place.pickup_id));
const isOrder = (id) => Boolean(places.get(id).status) && !places.get(id).pickup_id;
const reasons = new Map(run.reasons);
const cancelledAt = new Map(run.events.filter((event) => event.kind === "cancel").map((event) => [event.id, event.eras]));
const failedAt = new Map(run.events.filter((event) => event.kind === "failed").map((event) => [event.id, event.eras]));
// By customer, for the routes as they came out: the chance of being late, and a range for when service begins.
const rehearsed = new Map(run.rehearsal?.stops);
const lastEra = run.eras.length - 1;
const byCost = run.objectives.includes("cost");
// A day without reports is only a plan. While it is shown whole, none of its stops is past.
const lived = run.settings.now !== undefined || run.events.length > 0;
let wholeDay = false;

function numbersIn(text, width) {
  const numbers = [];
  for (let at = 0; at < text.length; at += width) {
    let number = 0;
    for (let digit = width - 1; digit >= 0; digit--) number = number * run.digits.length + run.digits.indexOf(text[at + digit]);
    numbers.push(number);
  }
  return numbers;
}
const idsIn = (text) => numbersIn(text, run.widths[0]).map((number) => run.places[number]?.id ?? BREAK);
const codeOf = (id) => Array.from({ length: run.widths[0] }, (_, digit) => run.digits[Math.floor(places.get(id).number / run.digits.length ** digit) % run.digits.length]).join("");
const legOf = (from, to) => run.legs[codeOf(from) + codeOf(to)] ?? [0, ""];

// In a very long day, some plans of earlier eras are only points: they have no tours.
function eraAt(number) {
  const era = JSON.parse(run.eras[number]);
  const front = era.front.map(([makespan, missed, cost, unserved, tours, stranded, expected, fitness, distance, vehicles, waiting, expectedCost], index) => ({
    own: new Map(era.own[index]), late: era.late?.[index], leaves: era.leaves?.[index],
    makespan, missed, cost, unserved, expected, fitness, distance, vehicles, waiting, expectedCost,
    tours: tours?.map((tour) => idsIn(era.tours[tour])),
    stranded: idsIn(stranded ?? ""),
  }));
  return { ...era, number, front, reasons: new Map(era.reasons), dropped: idsIn(era.dropped), moved: idsIn(era.moved) };
}

// A plan's figure, which may be that of a user's function.
const figureOf = (plan, name) => (plan.own.has(name) ? plan.own.get(name) : plan[name]);
const showOwn = (value) => String(Number(value.toPrecision(6)));

// The last era's chosen plan is shown with all that happened after it.
const isOutcome = (era, plan) => era.number === lastEra && plan === era.front[era.chosen];
const timeOf = (era, plan) => (wholeDay ? 0 : isOutcome(era, plan) ? (run.settings.now ?? era.time) : era.time);
const isCancelled = (id, era, plan) => places.get(id).status === "cancelled" && (isOutcome(era, plan) || (cancelledAt.get(id) ?? 0) <= era.number);

// A vehicle's fixed and planned legs, timed as Run.schedule does it.
function legsOf(era, plan, vehicle) {
  let stops = [...run.routes[vehicle]];
  if (isOutcome(era, plan)) {
    const begun = (stop, index) => (run.settings.clock === "paper" && !wholeDay ? index < era.fixed[vehicle] : stop.depart < timeOf(era, plan));
    return stops.map((stop, index) => ({ ...stop, fixed: begun(stop, index) }));
  }
  for (const event of run.events.toReversed()) {
    for (const [own, index, was] of [[event.vehicle, event.index, event.was], ...event.others]) {
      if (event.eras > era.number && own === vehicle) stops.splice(index, was.length, ...was);
    }
  }
  stops = stops.slice(0, era.fixed[vehicle] ?? 0).map((stop) => ({ ...stop, fixed: true }));
  const [own, tour] = [run.vehicles[vehicle], plan.tours[vehicle] ?? []];
  const holds = new Map(plan === era.front[era.chosen] ? era.holds[vehicle] : []);
  const [legs, ready] = [stops.filter((stop, index) => index || stop.id !== own.start), era.ready[vehicle]];
  if (ready === undefined) return [];
  const [here, last] = [legs.findLast(isLeg)?.id ?? own.start, legs.at(-1)];
  const free = Math.min(ready, last ? (last.done ?? beginsAt(last) + stayAt(last)) : own.shift_start);
  const ids = own.end === "anywhere" || ([own.end, own.stands].includes(here) && !tour.length) ? tour : [...tour, own.end];
  const [first, ...later] = ids.filter((id) => id !== BREAK);
  const late = ((byCost && !plan.own.size) || own.time_cost || own.max_duty !== null) && !legs.some(isLeg) && tour.length && !later.includes(first);
  if (plan !== era.front[era.chosen] && plan.leaves) holds.set(first, plan.leaves[vehicle] ?? 0);
  else if (plan !== era.front[era.chosen] && late) holds.set(first, lastDeparture(own, timed(era, vehicle, here, free, ready, ids, holds)));
  return [...stops, ...timed(era, vehicle, here, free, ready, ids, holds)];
}

// The customers from this index up to the next depot.
function tripFrom(ids, index) {
  const trip = [];
  while (ids[index] === BREAK || places.get(ids[index])?.status) trip.push(places.get(ids[index++]));
  return trip;
}

// Loads are Maps by kind; that of a plain number has no name.
const amounts = (load) => new Map(typeof load === "object" ? Object.entries(load ?? {}) : [["", load]]);
const added = (load, more, sign = 1) => new Map([...load, ...[...amounts(more)].map(([kind, amount]) => [kind, +((load.get(kind) ?? 0) + sign * amount).toFixed(9)])]);
const goodsFor = (place) => (place.pickup_id ? places.get(place.pickup_id).demand : place.delivery);
const showLoad = (load) => [...load].filter(([, amount]) => amount).map(([kind, amount]) => `${showNumber(amount)} ${kind || run.load_unit}`.trim()).join(", ") || "0";

// What is loaded for the trip that begins at this index, with the goods that lose their stop on the way.
function loading(legs, index, events) {
  const stops = tripFrom(legs.map((stop) => stop.id), index);
  const trip = [...new Set(stops)];
  const during = ({ time }) => legs[index].depart < time && time <= (legs[index + stops.length]?.arrive ?? Infinity);
  trip.push(...new Set(events.filter(during).flatMap((event) => event.aboard).map((id) => places.get(id)).filter((place) => !trip.includes(place))));
  const goods = trip.filter((place) => place.delivery || (place.pickup_id && !trip.includes(places.get(place.pickup_id))));
  return { goods, load: goods.reduce((load, place) => added(load, goodsFor(place)), new Map()) };
}

// The first window that can be reached is used.
const windowsOf = ({ windows, window_start, window_end }) => (windows ?? [[window_start, window_end]]).map(([start, end]) => [start, end ?? Infinity]);
const opensFor = (place, arrival) => (windowsOf(place).find(([, end]) => arrival <= end + 1e-7) ?? windowsOf(place).at(-1))[0];
const beginsAt = ({ id, arrive }) => Math.max(arrive, opensFor(places.get(id), arrive));

// How long a leg takes if it begins at a time, or with -1 if it ends then.
function takes(era, vehicle, from, to, time, sign = 1) {
  const [own, leg, periods] = [run.vehicles[vehicle], legOf(from, to), era.traffic?.length ? era.traffic : [[0, 1, ""]]];
  const edges = [-Infinity, ...periods.slice(1).map(([begins]) => begins), Infinity];
  let [left, spent] = [1, 0];
  for (const index of sign > 0 ? periods.keys() : [...periods.keys()].reverse()) {
    const table = run.tables.indexOf(periods[index][2] || run.profiles[vehicle]);
    const whole = (leg[table < 0 ? 0 : table + 2] ?? 0) * periods[index][1] * (own.speed ? run.settings.speed / own.speed : 1);
    const driven = Math.max(0, Math.min(sign * (edges[index + (sign > 0)] - time) - spent, left * whole));
    [left, spent] = [whole ? left - driven / whole : 0, spent + driven];
  }
  return spent;
}

function timed(era, vehicle, here, free, ready, ids, holds) {
  const own = run.vehicles[vehicle];
  return ids.map((id, index) => {
    if (id === BREAK) {
      const begins = Math.max(free, own.break_start);
      free = begins + own.break_time;
      return { id, depart: begins, arrive: begins, done: free, fixed: false };
    }
    const place = places.get(id);
    const ordered = places.get(here).status ? [] : tripFrom(ids, index).map((stop) => (stop.delivery ? stop.request_time : 0));
    const hold = ids.includes(id, index + 1) ? 0 : (holds.get(id) ?? 0);
    const soonest = Math.max(ready, free, place.request_time, hold, ...ordered);
    const arrive = beginsAt({ id, arrive: soonest + takes(era, vehicle, here, id, soonest) });
    const stop = { id, depart: Math.max(soonest, arrive - takes(era, vehicle, here, id, arrive, -1)), arrive, same_place: spots.get(here) === spots.get(id), fixed: false };
    [here, free] = [id, stop.arrive + stayAt(stop)];
    return stop;
  });
}

// The last one that ends no later and keeps every time.
const lastDeparture = (own, stops) => stops.slice(Number(!isLeg(stops[0])), -1).reduceRight((next, { id, depart, arrive, same_place }) => {
  if (id === BREAK) return Math.min(next - own.break_time, own.break_end);
  const limit = Math.max(next - stayAt({ id, same_place }), arrive);
  const [, closes] = windowsOf(places.get(id)).findLast(([start]) => start <= limit + 1e-7) ?? [0, limit];
  return Math.max(Math.min(limit, closes), arrive) - (arrive - depart);
}, stops.at(-1).depart);

// Per vehicle its stops, each with when service begins and ends, and the load after it. Customers are numbered as on the
// drivers' sheets. The first of a trip has what was loaded for it.
function schedule(era, plan) {
  return run.vehicles.map(({ start, shift_end }, vehicle) => {
    const legs = legsOf(era, plan, vehicle).filter((stop, index) => index || stop.id !== start);
    const events = eventsOf(era, plan).filter((event) => event.vehicle === vehicle);
    let [load, count] = [new Map(), 0];
    const over = (time, due) => (time > (due ?? Infinity) + 1e-7 ? time - due : 0);
    return legs.map((stop, index) => {
      const place = places.get(stop.id);
      const serves = Boolean(place.status) && !stop.failed && !isCancelled(stop.id, era, plan);
      const begins = serves ? Math.min(beginsAt(stop), stop.done ?? Infinity) : stop.arrive;
      const from = legs.slice(Math.max(index - 2, 0), index).findLast(isLeg)?.id ?? start;
      const trip = place.status && !places.get(from).status ? { ...loading(legs, index, events), depot: from } : null;
      load = place.status || !isLeg(stop) ? (trip?.load ?? load) : new Map();
      if (serves) load = added(added(load, place.demand), goodsFor(place), -1);
      const ends = stop.done ?? begins + serves * stayAt(stop);
      const lateBy = serves ? over(stop.arrive, windowsOf(place).at(-1)[1]) : 0;
      const overtime = count + serves && index === legs.findLastIndex(isLeg) ? over(ends, shift_end) : 0;
      const late = Boolean(stop.late || lateBy || overtime);
      const [chance, ...range] = (serves && isOutcome(era, plan) && rehearsed.get(stop.id)) || [];
      return { ...stop, late, lateBy, overtime, chance, range, number: place.status ? ++count : "", serves, begins, ends, load, trip };
    });
  });
}
const finishOf = (stops) => stops.findLast(isLeg)?.ends ?? 0;

// Only the chosen plan has reasons of its own. For another, it is the nearest plan that serves the order.
function whyNot(id, era, plan) {
  const chosen = era.front[era.chosen];
  if (plan === chosen) return (isOutcome(era, plan) ? reasons : era.reasons).get(id) ?? reasons.get(id)?.replace(/^/, "in the end: ") ?? "";
  const away = (other) => Math.abs(era.front.indexOf(other) - era.front.indexOf(plan));
  const [other] = era.front.filter(({ tours }) => tours?.some((tour) => tour.includes(id))).sort((a, b) => away(a) - away(b));
  if (!other) return `no plan of this era serves it${era.reasons.has(id) ? `; in the chosen one: ${era.reasons.get(id)}` : ""}`;
  return `plan ${era.front.indexOf(other)} serves it, and ${compared(other, plan)}`;
}

function compared(plan, other) {
  const [later, dearer] = [plan.makespan - other.makespan, plan.cost - other.cost];
  return `${byCost ? `${run.unpriced ? "drives" : "costs"} ${showCost(Math.abs(dearer))} ${dearer > 0 ? "more" : "less"}, ` : ""}ends ${showDuration(Math.abs(later))} ${later > 0 ? "later" : "sooner"}`;
}

// The customers that are on no route, each with its state and the reason.
function leftOut(era, plan, routes) {
  const visited = new Set(routes.flat().filter((stop) => !stop.failed).map((stop) => stop.id));
  const stranded = new Set(plan.stranded);
  return customers.filter(({ id, pickup_id }) => !visited.has(id) && (!pickup_id || visited.has(pickup_id))).map(({ id, status, request_time, pickup_id }) => {
    if (isCancelled(id, era, plan)) return { id, state: "cancelled", why: "" };
    if (status === "failed" && (isOutcome(era, plan) || failedAt.get(id) <= era.number || failedAt.get(pickup_id) <= era.number)) return { id, state: status, why: "the visit did not succeed" };
    const unseen = isOutcome(era, plan) ? ["too late", "not yet known"].includes(status) : request_time > era.time && !run.settings.clairvoyant;
    if (unseen) return status === "too late" && isOutcome(era, plan) ? { id, state: status, why: "asked after the last era" } : { id, state: "not yet known" };
    const must = isOutcome(era, plan) ? status === "stranded" : stranded.has(pickup_id ?? id);
    return { id, state: must ? "stranded" : "unserved", why: whyNot(pickup_id ?? id, era, plan) };
  });
}

// The points from one place through the others, along the streets if there are any.
function course(ids) {
  const later = ids.slice(1).flatMap((id, i) => {
    const path = numbersIn(legOf(ids[i], id)[1], run.widths[1]);
    return path.length ? path.map((corner) => run.corners[corner]) : [places.get(id).point];
  });
  return [places.get(ids[0]).point, ...later];
}

const vehiclesOf = (plan) => new Map(plan.tours.flatMap((tour, vehicle) => tour.filter(isOrder).map((id) => [id, vehicle])));

// The orders that one plan has on another vehicle than a second, by the way that they go.
function movesOf(plan, other, ids = [...vehiclesOf(plan).keys()]) {
  const [now, then, ways] = [vehiclesOf(plan), vehiclesOf(other), new Map()];
  for (const id of ids.filter((id) => now.has(id) && then.has(id) && then.get(id) !== now.get(id))) {
    const way = `from ${vehicleName(then.get(id))} to ${vehicleName(now.get(id))}`;
    ways.set(way, [...(ways.get(way) ?? []), id]);
  }
  return [...ways].sort();
}

// Lines of a text and its ids.
function difference(plan, other) {
  const [now, then] = [vehiclesOf(plan), vehiclesOf(other)];
  const lines = [["Also serves", [...now.keys()].filter((id) => !then.has(id))], ["Leaves out", [...then.keys()].filter((id) => !now.has(id))]];
  return [...lines, ...movesOf(plan, other).map(([way, ids]) => [`Moves ${way}`, ids])];
}

const showNumber = (value) => (typeof value === "number" ? String(Math.abs(value) >= 1 ? +value.toFixed(1) : +value.toPrecision(3)) : value);
const showDuration = (time) => (run.day_start === null ? showNumber(+time.toFixed(6)) : `${Math.round(time)} min`);
const showOverrun = (time) => (run.day_start !== null && time < 1 ? `${Math.ceil(60 * time - 1e-6)} s` : showDuration(time));
const showLate = ({ late, lateBy, overtime }) => (lateBy ? `, ${showOverrun(lateBy)} late` : late && !overtime ? ", late" : "") + (overtime ? `, ${showOverrun(overtime)} overtime` : "");
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
const showShare = (share) => `${Math.round(100 * share)}%`;
const showDistance = (distance) => (run.in_metres ? `${showNumber(distance / 1000)} km` : showNumber(distance));
// Without prices, a cost is only the metres.
const costName = run.unpriced ? "distance" : "cost";
const showCost = (cost) => (run.unpriced ? showDistance(cost) : cost >= 1 ? cost.toFixed(2).replace(/\.00$/, "") : showNumber(cost));
const showFigures = (cost, distance, waiting) => `distance ${showDistance(distance)}, waiting ${showDuration(waiting)}${run.unpriced ? "" : `, cost ${showCost(cost)}`}`;
const startMinutes = run.day_start?.split(":").reduce((sum, part, index) => sum + (part * 60) / 60 ** index, 0);
const vehicleName = (vehicle) => `${/^\d+$/.test(run.vehicles[vehicle].id) ? "Vehicle " : ""}${run.vehicles[vehicle].id}`;

function showTime(time) {
  if (run.day_start === null) return showNumber(time);
  const total = Math.round(startMinutes + time);
  const two = (n) => String(Math.floor(n)).padStart(2, "0");
  return `${two((total / 60) % 24)}:${two(total % 60)}` + (total >= 1440 ? ` +${Math.floor(total / 1440)}d` : "");
}

const eventsOf = (era, plan) => run.events.filter((event) => isOutcome(era, plan) || event.eras <= era.number);

const showEffects = (event) => ["moved", "stranded", "declined", "late"].filter((name) => event[name].length).map((name) => `; ${name === "declined" ? "unserved" : name}: ${event[name].join(", ")}`).join("");

function showEvent({ kind, id, vehicle, until, factor }) {
  const who = vehicle === null ? "" : vehicleName(vehicle);
  return {
    cancel: `${id} cancels`,
    correct: `${id} is corrected`,
    delay: `${who} is delayed until ${showTime(until)}`,
    arrived: `${who} arrives at ${id}`,
    finished: `${who} finishes at ${id}`,
    failed: `${who} fails at ${id}, which is ${until === null ? "given up" : `open again from ${showTime(until)}`}`,
    position: `${who} reports its position`,
    assign: `${id} is assigned by hand, or set free`,
    traffic: `legs take ${factor === 1 ? "their usual time" : `${factor} times as long`}${until === null ? "" : `, until ${showTime(until)}`}`,
    retire: `${who} retires`,
    breakdown: `${who} breaks down`,
    join: `${who} joins`,
  }[kind];
}
