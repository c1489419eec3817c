// What each vehicle does when.
const loaded = customers.some((place) => place.demand || place.delivery);
const windowed = (place) => place.window_start > 0 || place.window_end < Infinity;

function drawTimeline(svg, era, routes, now, events) {
  const row = routes.length > 10 ? 26 : 48;
  const bottom = routes.length * row + 10;
  const width = clear(svg, bottom + 22);
  const last = Math.max(now, ...routes.map(finishOf), ...era.front.map((plan) => plan.makespan));
  const end = Math.max(last, ...run.vehicles.map(({ shift_end }) => Math.min(shift_end ?? 0, 1.3 * last)));
  const letters = Math.min(width < 500 ? 6 : 12, Math.max(...run.vehicles.map(({ id }) => id.length)));
  const toScreen = scale([0, end || 1], 18 + 7 * letters, width - 20);
  const x = (time) => toScreen(Math.min(time, end));
  const bar = (parent, name, from, to, y, height, look) => add(parent, "rect", { class: name, x: x(from), y, width: Math.max(1, x(to) - x(from)), height, ...look });
  run.vehicles.forEach(({ shift_start, shift_end }, vehicle) => bar(svg, "shift", shift_start, shift_end ?? end, 10 + vehicle * row, row - 4, { fill: "#f0f2f4" }));
  timeAxis(svg, [0, end], x, width, bottom);
  routes.forEach((stops, vehicle) => {
    const [top, own] = [10 + vehicle * row, run.vehicles[vehicle]];
    const middle = top + row * 0.5;
    add(svg, "text", { x: 10 + 7 * letters, y: middle + 3, "text-anchor": "end" }, shortened(own.id, letters));
    if (loaded && stops.length) {
      // With several kinds, it is the one of which the vehicle is fullest.
      const limits = amounts(own.capacity);
      const most = Math.max(1e-9, ...stops.flatMap((stop) => [...stop.load.values(), ...(stop.trip?.load.values() ?? [])]));
      const share = (load) => Math.max(0, ...[...load].map(([kind, amount]) => amount / (limits.size ? (limits.get(kind) ?? Infinity) || most : most)));
      const level = scale([0, 1], top + row - 4, top);
      const steps = stops.map((stop) => (stop.trip ? `H${x(stop.depart)}V${level(share(stop.trip.load))}` : "") + `H${x(stop.begins)}V${level(share(stop.load))}`).join("");
      add(svg, "path", { class: "load", d: `M${x(stops[0].depart)} ${level(0)}${steps}H${x(finishOf(stops))}V${level(0)}Z`, fill: colour(vehicle), opacity: 0.13 });
    }
    stops.forEach((stop, index) => {
      const place = places.get(stop.id);
      const group = add(svg, "g", { fill: stop.late ? ALARM : colour(vehicle), opacity: stop.fixed && stop.ends <= now ? 0.4 : 1 });
      add(group, "title", {}, `${stop.id}: sets off ${showTime(stop.depart)}, arrives ${showTime(stop.arrive)}${showLate(stop)}`);
      for (const [from, to] of [[stops[index - 1]?.ends ?? stop.depart, stop.depart], [stop.arrive, stop.begins]]) {
        if (x(to) > x(from) + 1) add(group, "line", { class: "waiting", x1: x(from), x2: x(to), y1: middle, y2: middle, stroke: colour(vehicle), "stroke-dasharray": "1.5 2.5", "stroke-width": 1.5 });
      }
      if (!isLeg(stop)) {
        group.firstChild.textContent = `break from ${showTime(stop.arrive)} to ${showTime(stop.ends)}${stop.late ? ", late" : ""}`;
        bar(group, "break", stop.arrive, stop.ends, middle - row * 0.17, row * 0.34, { fill: "#fff", stroke: stop.late ? ALARM : colour(vehicle), "stroke-width": 1.2, "stroke-dasharray": "3 2", rx: 3 });
        return;
      }
      bar(group, "driving", stop.depart, stop.arrive, middle - row * 0.05, row * 0.1);
      if (!place.status && index + 1 < stops.length) bar(group, "reload", stop.arrive, stop.arrive + stayAt(stop), middle - row * 0.25, row * 0.5, { fill: "#fff", stroke: INK, "stroke-width": 0.8 });
      if (!stop.serves) return;
      bar(group, "serving", stop.begins, stop.ends, middle - row * 0.17, row * 0.34);
      if (windowed(place)) {
        const y = top + row * (0.04 + 0.06 * (index % 4));
        const d = `${windowsOf(place).map(([opens, closes]) => `M${x(opens)} ${y}H${x(closes)}`).join("")}M${x(stop.begins)} ${y}V${middle}`;
        add(group, "path", { class: "window", d, fill: "none", stroke: colour(vehicle), "stroke-width": 0.7 });
      }
    });
  });
  events.filter((event) => event.vehicle !== null).forEach((event) => {
    const y = 10 + (event.vehicle + 1) * row - 5;
    add(add(svg, "text", { class: "event halo", x: x(event.time) - 3, y }, `▲${event.kind}`), "title", {}, showEvent(event));
  });
  if (!wholeDay) add(svg, "line", { x1: x(now), x2: x(now), y1: 2, y2: bottom, stroke: INK, "stroke-dasharray": "4 3" });
}
