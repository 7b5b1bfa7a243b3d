// History's tick boxes. Compare waits for two of them, and they last through searches and pages.
import { find, on } from "./dom.js";

const key = `ticked ${location.pathname}`;

/** The ticked runs are kept for as long as the browser's tab is open. */
function ticked() {
  return new Set((sessionStorage.getItem(key) ?? "").split(" ").filter(Boolean));
}

/** @param {Iterable<string>} runs */
function keep(runs) {
  sessionStorage.setItem(key, [...runs].join(" "));
  show();
}

function show() {
  const form = document.querySelector("#compare");
  if (!(form instanceof HTMLFormElement)) return;
  const runs = ticked();
  const elsewhere = new Set(runs);
  for (const box of document.querySelectorAll("[form=compare]")) {
    if (!(box instanceof HTMLInputElement)) continue;
    box.checked = runs.has(box.value);
    elsewhere.delete(box.value);
  }
  for (const field of form.querySelectorAll("[type=hidden]")) field.remove();
  for (const value of elsewhere) {
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "run", value }));
  }
  const words = ["Tick two or more runs to compare them.", "Tick at least one more."][runs.size];
  const unseen = elsewhere.size > 0 ? ` Not on this page: run ${[...elsewhere].join(", ")}.` : "";
  find(form, "[role=status]", HTMLElement).textContent = (words ?? `${runs.size} runs ticked.`) + unseen;
  find(form, "button", HTMLButtonElement).disabled = runs.size < 2;
  find(form, "[data-untick]", HTMLButtonElement).hidden = runs.size === 0;
}

/**
 * @param {string} run
 * @param {boolean} on
 */
function tick(run, on) {
  const runs = ticked();
  if (on) runs.add(run);
  else runs.delete(run);
  keep(runs);
}

on("change", "[form=compare]", (box) => {
  if (box instanceof HTMLInputElement) tick(box.value, box.checked);
});
on("click", "[data-untick]", () => keep([]));
document.addEventListener("htmx:afterSettle", show);
addEventListener("pageshow", show);

if (location.pathname.endsWith("/runs")) {
  // A run's own page links here to begin a comparison with itself ticked.
  const asked = /^#tick=(\d+)$/.exec(location.hash);
  if (asked) {
    keep([asked[1]]);
    history.replaceState(null, "", location.pathname + location.search);
  }
  tick(new URLSearchParams(location.search).get("deleted") ?? "", false);
}
