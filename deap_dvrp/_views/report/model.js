// The run, and what follows from it. Ids are users' text: they are only ever Map keys and text nodes.
const run = JSON.parse(document.getElementById("run").textContent);
const atlas = run.instance;
const places = new Map(atlas.places.map((place) => [place.id, place]));
const statuses = new Map(Object.entries(run.statuses));
const legKey = (from, to) => JSON.stringify([from, to]);
const legs = new Map(atlas.legs.map(([from, to, time, path]) => [legKey(from, to), { time, path }]));

// Per vehicle, the fixed and the planned stops of a plan, timed as Run.schedule does it.
function schedule(era, plan) {
  return plan.tours.map((tour, vehicle) => {
    const stops = run.routes[vehicle].slice(0, era.driven[vehicle].length).map((stop) => ({ ...stop, fixed: true }));
    const { start, end } = run.vehicles[vehicle];
    let here = stops.length ? stops.at(-1).id : start;
    if (stops.length && here === end && !tour.length) return stops;
    let ready = here === end && !tour.length ? 0 : era.ready[vehicle];
    for (const id of end === "anywhere" ? tour : [...tour, end]) {
      const { time } = legs.get(legKey(here, id));
      const depart = Math.max(ready, places.get(id).request_time, (places.get(id).window_start ?? 0) - time);
      const arrive = depart + time;
      stops.push({ id, depart, arrive, fixed: false });
      [here, ready] = [id, arrive + places.get(id).service_time];
    }
    return stops;
  });
}

// The points from one place through the others, along the streets if there are any.
function course(ids) {
  const later = ids.slice(1).flatMap((id, i) => {
    const { path } = legs.get(legKey(ids[i], id));
    return path.length ? path.map((corner) => atlas.corners[corner]) : [places.get(id).point];
  });
  return [places.get(ids[0]).point, ...later];
}

const vehiclesOf = (plan) => new Map(plan.tours.flatMap((tour, vehicle) => tour.map((id) => [id, vehicle])));

function difference(plan, chosen) {
  const [now, then] = [vehiclesOf(plan), vehiclesOf(chosen)];
  return {
    added: [...now.keys()].filter((id) => !then.has(id)),
    dropped: [...then.keys()].filter((id) => !now.has(id)),
    moved: [...now.keys()].filter((id) => then.has(id) && then.get(id) !== now.get(id)),
  };
}

const showNumber = (value) => String(Math.abs(value) >= 1 ? +value.toFixed(1) : +value.toPrecision(3));

function showTime(time) {
  if (atlas.day_start === null) return showNumber(time);
  const [hours, minutes, seconds] = atlas.day_start.split(":").map(Number);
  const total = Math.round(hours * 60 + minutes + seconds / 60 + time);
  const two = (n) => String(Math.floor(n)).padStart(2, "0");
  return `${two((total / 60) % 24)}:${two(total % 60)}` + (total >= 1440 ? ` +${Math.floor(total / 1440)}d` : "");
}
