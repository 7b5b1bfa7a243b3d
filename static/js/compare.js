// History's tick boxes: Compare waits for two of them.
import { find, on } from "./dom.js";

function count() {
  const form = document.querySelector("#compare");
  if (!(form instanceof HTMLFormElement)) return;
  const ticked = new FormData(form).getAll("run").length;
  find(form, "button", HTMLButtonElement).disabled = ticked < 2;
  find(form, "[role=status]", HTMLElement).textContent =
    ["Tick two or more runs to compare them.", "Tick at least one more."][ticked] ?? `${ticked} runs ticked.`;
}

// A run's own page links here with itself ticked.
const asked = /^#tick=(\d+)$/.exec(location.hash);
const box = asked && document.querySelector(`[form=compare][value="${asked[1]}"]`);
if (box instanceof HTMLInputElement) box.checked = true;

on("change", "[form=compare]", count);
document.addEventListener("htmx:afterSettle", count);
addEventListener("pageshow", count);
count();
