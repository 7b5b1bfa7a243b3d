// The threshold slider. It stops only where the result has exact counts, so nothing is interpolated.
import { figure } from "./chart-data.js";
import { find, on } from "./dom.js";

/** @typedef {{threshold: number, tp: number, fp: number}} Cut */

/** @param {HTMLElement} tool */
function read(tool) {
  /** @type {{events: number, others: number, curve: Cut[]}} */
  const { events, others, curve } = JSON.parse(tool.dataset.threshold ?? "");
  // The slider runs from flagging every row to flagging none.
  const cuts = [...curve.toReversed(), { threshold: Infinity, tp: 0, fp: 0 }];
  const [miss, alarm, capacity] = ["missed", "false_alarm", "capacity"].map(
    (name) => find(tool, `[name=${name}]`, HTMLInputElement).valueAsNumber,
  );
  const cost = (/** @type {Cut} */ cut) => miss * (events - cut.tp) + alarm * cut.fp;
  const costed = miss > 0 && alarm > 0;
  return {
    events,
    others,
    cuts,
    cost,
    costed,
    // A rule has both costs or neither, and may limit the rows that are flagged.
    ruled: costed || (capacity > 0 && Number.isNaN(miss) && Number.isNaN(alarm)),
    mostFlagged: capacity > 0 ? ((events + others) * capacity) / 100 : Infinity,
    slider: find(tool, "[type=range]", HTMLInputElement),
  };
}

/** @param {HTMLElement} tool */
function update(tool) {
  const { events, others, cuts, cost, costed, ruled, slider } = read(tool);
  const cut = cuts[slider.valueAsNumber];
  const { threshold, tp, fp } = cut;
  const share = (/** @type {number} */ part, /** @type {number} */ whole) =>
    whole ? `${((100 * part) / whole).toFixed(1)}%` : "–";
  const shown = {
    threshold: threshold === Infinity ? "above every score" : figure(threshold, 3),
    tp: figure(tp),
    fp: figure(fp),
    fn: figure(events - tp),
    tn: figure(others - fp),
    sens: share(tp, events),
    spec: share(others - fp, others),
    precision: share(tp, tp + fp),
    flagged: share(tp + fp, events + others),
    cost: costed
      ? `Total cost: ${figure(cost(cut))}, or ${figure(cost(cut) / (events + others), 3)} a row`
      : "",
  };
  for (const [name, text] of Object.entries(shown))
    find(tool, `[data-show=${name}]`, HTMLElement).textContent = text;
  slider.setAttribute(
    "aria-valuetext",
    `${shown.threshold}: finds ${shown.tp}, with ${shown.fp} false alarms`,
  );
  for (const button of tool.querySelectorAll("[data-cheapest], [data-decide]"))
    button.toggleAttribute("disabled", !ruled);

  const save = tool.querySelector("button[data-keep]");
  if (save instanceof HTMLButtonElement) {
    save.value = String(threshold);
    save.disabled = !(threshold > 0 && threshold <= 1);
  }
  const plot = tool.nextElementSibling?.querySelector(".plot");
  if (plot instanceof HTMLElement) {
    plot.dataset.marker = threshold === Infinity ? "" : String(threshold);
    plot.dispatchEvent(new Event("chart:marker", { bubbles: true }));
  }
}

on("input", "[data-threshold]", update);

on("click", "[data-cheapest]", (button) => {
  const tool = /** @type {HTMLElement} */ (button.closest("[data-threshold]"));
  const { cuts, cost, costed, mostFlagged, slider } = read(tool);
  // Without costs, the best stop finds the most cases.
  const costs = cuts.map((cut) => (cut.tp + cut.fp > mostFlagged ? Infinity : costed ? cost(cut) : -cut.tp));
  slider.valueAsNumber = costs.lastIndexOf(Math.min(...costs));
  update(tool);
});

function start() {
  for (const tool of document.querySelectorAll("[data-threshold]")) update(/** @type {HTMLElement} */ (tool));
}
document.addEventListener("htmx:load", start);
start();
