// Tooltips: the row nearest the pointer, or the one that the arrow keys have reached, as text.
import { axisOf, rowsOf, shiftOf, worded } from "./chart-data.js";

/** @typedef {{layer: number, index: number, x: number, y: number}} Spot */

/** @param {string} tag @param {string} className */
const element = (tag, className, textContent = "") =>
  Object.assign(document.createElement(tag), { className, textContent });

const tip = element("div", "tip chart-tip");
const ring = element("div", "chart-ring");
tip.setAttribute("role", "status");
document.body.append(tip, ring);

function hide() {
  tip.hidden = true;
  ring.hidden = true;
}
hide();
document.addEventListener("htmx:load", hide);
document.addEventListener("scroll", hide);

/** @param {Plot} plot @param {import("echarts").ECharts} chart @returns {Spot[]} */
function spotsOf({ drawing, hidden }, chart) {
  const pixel = (/** @type {number[]} */ point) => chart.convertToPixel("grid", point);
  const [across, down] = [axisOf(drawing, "x").data, axisOf(drawing, "y").data];
  const cell = [
    across ? pixel([1, 1])[0] - pixel([0, 1])[0] : 0,
    down ? pixel([1, 1])[1] - pixel([1, 0])[1] : 0,
  ];
  return drawing.layers.flatMap((layer, l) => {
    if (layer.guide || hidden.has(layer.name)) return [];
    return rowsOf(drawing, l).flatMap((row, index) => {
      if (row[0] === null || row[1] === null) return [];
      const [x, y] = pixel(row.slice(0, 2)).map((at, k) => at + (cell[k] || 0) * shiftOf(layer, index));
      return [{ layer: l, index, x, y }];
    });
  });
}

/** @param {Drawing} drawing @param {Spot} spot */
function describe(drawing, spot) {
  const { name, notes, columns } = drawing.layers[spot.layer];
  const row = rowsOf(drawing, spot.layer)[spot.index];
  const lines = [name, notes?.[spot.index]].filter(Boolean).map((text) => element("strong", "", text));
  columns.forEach((column, c) => {
    if (!column.name || row[c] === null || column.name.endsWith(", to")) return;
    const isRange = column.name.endsWith(", from");
    const values = row
      .slice(c, c + (isRange ? 2 : 1))
      .map((value) => (value === null ? "?" : worded(drawing, column.axis, value)));
    lines.push(element("div", "", `${column.name.replace(/, from$/, "")}: ${values.join(" to ")}`));
  });
  return lines;
}

/** @param {Plot} plot @param {Spot | undefined} spot */
function show({ box, drawing }, spot) {
  if (!spot) return hide();
  tip.replaceChildren(...describe(drawing, spot));
  tip.hidden = false;
  ring.hidden = false;
  const frame = box.getBoundingClientRect();
  const [x, y, gap] = [frame.left + spot.x, frame.top + spot.y, 14];
  const furthest = document.documentElement.clientWidth - tip.offsetWidth - gap / 2;
  Object.assign(ring.style, { left: `${x}px`, top: `${y}px` });
  tip.style.left = `${Math.max(gap / 2, Math.min(x - tip.offsetWidth / 2, furthest))}px`;
  tip.style.top = `${y > tip.offsetHeight + gap ? y - tip.offsetHeight - gap : y + gap}px`;
}

/** @param {Plot} plot @param {import("echarts").ECharts} chart */
export function follow(plot, chart) {
  const { box, drawing } = plot;
  /** @type {Spot[] | undefined} */
  let spots;
  let reached = -1;
  const all = () => (spots ??= spotsOf(plot, chart));
  chart.on("rendered", () => {
    spots = undefined;
  });

  // Being in a category's row counts for more than being near its value.
  const [across, down] = [axisOf(drawing, "x").data ? 20 : 1, axisOf(drawing, "y").data ? 20 : 1];
  /** @param {PointerEvent} event */
  const point = ({ clientX, clientY }) => {
    const { left, top } = box.getBoundingClientRect();
    const far = (/** @type {Spot} */ s) =>
      Math.hypot(across * (left + s.x - clientX), down * (top + s.y - clientY));
    show(
      plot,
      all().reduce((best, spot) => (far(spot) < far(best) ? spot : best), all()[0]),
    );
  };
  box.addEventListener("pointermove", point);
  box.addEventListener("pointerdown", point);
  box.addEventListener("pointerleave", ({ pointerType }) => pointerType === "touch" || hide());
  box.addEventListener("blur", hide);
  box.addEventListener("keydown", (event) => {
    if (event.key === "Escape") hide();
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const stride = event.shiftKey ? 10 : 1;
    reached = Math.max(0, Math.min(reached + step * stride, all().length - 1));
    show(plot, all()[reached]);
  });
}
