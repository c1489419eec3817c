// What the drawings share. Each is drawn at its size on screen, so that text stays readable on a phone.
const colour = (vehicle) => run.colours[vehicle];
const INK = "#1c1f23";
const ALARM = "#b3261e";

function clear(svg, height) {
  svg.replaceChildren();
  svg.setAttribute("height", height);
  return svg.getBoundingClientRect().width;
}

const extent = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
const scale = ([low, high], from, to) => (value) => from + (high > low ? (value - low) / (high - low) : 0.5) * (to - from);
const shortened = (text, length) => ([...text].length > length ? `${[...text].slice(0, length - 1).join("")}…` : text);

function roundStep(rough) {
  const power = 10 ** Math.floor(Math.log10(rough));
  return [1, 2, 5, 10].find((factor) => factor * power >= rough) * power;
}

function ticks([low, high], step, offset = 0) {
  if (high === low) return [low];
  const first = Math.ceil((low + offset) / step);
  return Array.from({ length: Math.floor((high + offset) / step) - first + 1 }, (_, i) => (first + i) * step - offset);
}

function timeTicks(range, count) {
  const rough = (range[1] - range[0]) / count;
  const onClock = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720].find((step) => step >= rough) ?? 1440 * Math.ceil(rough / 1440);
  return run.day_start === null ? ticks(range, roundStep(rough)) : ticks(range, onClock, startMinutes);
}

function drawAcross(svg, marks, shown, x, bottom) {
  for (const tick of marks) {
    add(svg, "line", { class: "grid", x1: x(tick), x2: x(tick), y1: 6, y2: bottom });
    add(svg, "text", { class: "tick", x: x(tick), y: bottom + 15, "text-anchor": "middle" }, shown(tick));
  }
}

const timeAxis = (svg, range, x, width, bottom) => drawAcross(svg, timeTicks(range, width / 75), showTime, x, bottom);
