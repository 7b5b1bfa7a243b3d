// What every htmx request shares: how its answer is merged into the page, and how a failure shows.
import { find, on, problemIn } from "./dom.js";

const typedInto = "input[type=text], input[type=search], textarea";

// An answer must not close what was opened, nor replace what is being typed.
Idiomorph.defaults.callbacks.beforeAttributeUpdated = (name, element, change) => {
  if (name === "open") return change !== "remove";
  if (name !== "value" || element.matches("[data-transient]")) return true;
  return !element.matches("[data-search], [data-typing]");
};
on("input", typedInto, (box) => box.toggleAttribute("data-typing", true));
on("change", typedInto, (box) => box.removeAttribute("data-typing"));
on("focusout", typedInto, (box) => box.removeAttribute("data-typing"));
Idiomorph.defaults.callbacks.beforeNodeMorphed = (old, next) => {
  if (old instanceof Element && next instanceof Element && old.hasAttribute("data-typing")) {
    next.toggleAttribute("data-typing", true);
  }
  // A drawn chart keeps its picture, and redraws itself if its data have changed.
  if (old instanceof HTMLElement && next instanceof HTMLElement && old.dataset.chart && next.dataset.chart) {
    if (old.dataset.chart === next.dataset.chart) return false;
    old.dataset.chart = next.dataset.chart;
    old.setAttribute("aria-label", next.getAttribute("aria-label") ?? "");
    old.dispatchEvent(new Event("chart:data", { bubbles: true }));
    return false;
  }
  return true;
};

const banner = find(document, "#offline", HTMLElement);

/** @param {string} message */
function warn(message) {
  if (banner.textContent !== message) banner.textContent = message;
  banner.hidden = message === "";
}

for (const failure of ["htmx:sendError", "htmx:timeout"]) {
  document.addEventListener(failure, () =>
    warn("The server cannot be reached just now. Nothing on this page is lost."),
  );
}
document.addEventListener("htmx:responseError", ({ detail }) => warn(problemIn(detail.xhr.responseText)));
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) warn("");
});

// A search keeps its empty filters out of the address.
on("htmx:configRequest", "[data-tidy-query]", (_, { detail }) => {
  for (const [name, value] of [...detail.formData]) {
    if (value === "") detail.formData.delete(name);
  }
});
