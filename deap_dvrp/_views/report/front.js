// The trade-off of one era. Returns each plan's position on screen.
function drawFront(svg, era, selected) {
  const [width, bottom] = [clear(svg, 260), 220];
  const times = extent(era.front.map((plan) => plan.makespan));
  const missed = extent(era.front.map((plan) => plan.missed));
  const [x, y] = [scale(times, 62, width - 22), scale(missed, bottom - 12, 16)];
  const counted = era.front.every((plan) => !plan.tours || plan.missed === plan.unserved);
  timeAxis(svg, times, x, width, bottom);
  for (const tick of ticks(missed, roundStep(Math.max((missed[1] - missed[0]) / 6, counted ? 1 : 0)))) {
    add(svg, "line", { class: "grid", x1: 50, x2: width - 8, y1: y(tick), y2: y(tick) });
    add(svg, "text", { x: 44, y: y(tick) + 4, "text-anchor": "end" }, showNumber(tick));
  }
  add(svg, "text", { x: width / 2 + 20, y: 255, "text-anchor": "middle" }, "makespan: the last vehicle is done");
  add(svg, "text", { transform: "translate(12 115) rotate(-90)", "text-anchor": "middle" }, `${counted ? "unserved" : "value missed"}, of those open now`);
  const spots = era.front.map((plan) => [x(plan.makespan), y(plan.missed)]);
  if (run.settings.front_by !== "fitness") add(svg, "polyline", { points: spots.join(" "), stroke: "#c3c8cf" });
  const r = spots.length > 60 ? 2.5 : 4;
  spots.forEach(([cx, cy], plan) => add(svg, "circle", { class: "plan", "data-plan": plan, cx, cy, r, fill: era.front[plan].tours ? "#6b7480" : "#d5d9de" }));
  const mark = ([cx, cy], look) => add(svg, "circle", { cx, cy, "pointer-events": "none", ...look });
  mark(spots[era.chosen], { r: 10, fill: "none", stroke: INK, "stroke-width": 2 });
  mark(spots[selected], { r: 6.5, fill: INK, stroke: "white" });
  return spots;
}
