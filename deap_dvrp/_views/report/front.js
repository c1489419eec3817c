// The trade-off of one era. Returns each plan's position on screen.
function drawFront(svg, era, selected) {
  const [width, bottom, left] = [clear(svg, 260), 220, run.objectives[1] === "missed" ? 62 : 74];
  const unvalued = era.front.every((plan) => !plan.tours || plan.missed === plan.unserved);
  const labels = new Map([["makespan", "makespan: the last vehicle is done"], ["cost", `${costName} of the whole day`], ["vehicles", "vehicles that serve anyone"], ["late", "customers expected to be late"], ["missed", `${unvalued ? "unserved" : "value missed"}, of those open now`]]);
  const label = (name) => labels.get(name) ?? `${name}, over the whole day`;
  const [first, second] = run.objectives;
  const [across, up] = run.objectives.map((name) => extent(era.front.map((plan) => figureOf(plan, name))));
  const [x, y] = [scale(across, left, width - 22), scale(up, bottom - 12, 16)];
  const marks = (name, range, count) => (name === "makespan" ? timeTicks(range, count) : ticks(range, roundStep(Math.max((range[1] - range[0]) / count, name === "vehicles" || (name === "missed" && unvalued) ? 1 : 0))));
  const shown = (name) => new Map([["makespan", showTime], ["cost", showCost], ["missed", showNumber]]).get(name) ?? showOwn;
  drawAcross(svg, marks(first, across, width / 75), shown(first), x, bottom);
  for (const tick of marks(second, up, 6)) {
    add(svg, "line", { class: "grid", x1: left - 12, x2: width - 8, y1: y(tick), y2: y(tick) });
    add(svg, "text", { x: left - 18, y: y(tick) + 4, "text-anchor": "end" }, shown(second)(tick));
  }
  add(svg, "text", { x: width / 2 + 20, y: 255, "text-anchor": "middle" }, label(first));
  add(svg, "text", { transform: "translate(12 115) rotate(-90)", "text-anchor": "middle" }, label(second));
  const spots = era.front.map((plan) => [x(figureOf(plan, first)), y(figureOf(plan, second))]);
  if (run.settings.front_by !== "fitness") add(svg, "polyline", { points: spots.join(" "), stroke: "#c3c8cf" });
  const r = spots.length > 60 ? 2.5 : 4;
  spots.forEach(([cx, cy], plan) => add(svg, "circle", { class: "plan", "data-plan": plan, cx, cy, r, fill: era.front[plan].tours ? "#6b7480" : "#d5d9de" }));
  const mark = ([cx, cy], look) => add(svg, "circle", { cx, cy, "pointer-events": "none", ...look });
  mark(spots[era.chosen], { r: 10, fill: "none", stroke: INK, "stroke-width": 2 });
  mark(spots[selected], { r: 6.5, fill: INK, stroke: "white" });
  return spots;
}

// Which of these plans a click is meant for.
function nearest(spots, click, plans) {
  const frame = click.currentTarget.getBoundingClientRect();
  const away = (index) => Math.hypot(frame.left + spots[index][0] - click.clientX, frame.top + spots[index][1] - click.clientY);
  return plans.reduce((a, b) => (away(b) < away(a) ? b : a));
}
