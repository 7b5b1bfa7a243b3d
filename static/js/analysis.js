// The analysis form: after each change the server draws it again, with what its check finds.
import { find, on } from "./dom.js";

on("change", "#analysis", (form, { target }) => {
  if (target instanceof Element && !target.matches("[data-search], [name=run_name]"))
    htmx.trigger(form, "edited", {});
});

// A button's edit goes with every request, Run included, until an answer shows that it was made.
// The answer has no such inputs, so merging it in takes them away.
on("click", "#analysis [data-edit]", (button) => {
  const form = find(document, "#analysis", HTMLFormElement);
  const value = button.dataset.edit ?? "";
  if (!new FormData(form).getAll("edit").includes(value)) {
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "edit", value }));
  }
  htmx.trigger(form, "edited", {});
});

// Enter in a box checks what was typed. Only the Run button starts a run.
on("keydown", "#analysis input:not([name=run_name])", (_, event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  event.target?.dispatchEvent(new Event("change", { bubbles: true }));
});

/** Hides the choices that lack any word of their list's search. */
function search() {
  for (const box of document.querySelectorAll("input[data-search]")) {
    const words = /** @type {HTMLInputElement} */ (box).value.toLowerCase().split(/\s+/);
    for (const choice of box.closest("[data-searchable]")?.querySelectorAll("[data-found]") ?? []) {
      const text = `${choice.getAttribute("data-found")} ${choice.textContent}`.toLowerCase();
      choice.toggleAttribute("hidden", !words.every((word) => text.includes(word)));
    }
  }
}

on("input", "[data-search]", (box) => {
  search();
  // A match inside a folded family would stay out of sight.
  for (const family of box.closest("[data-searchable]")?.querySelectorAll("[data-family]") ?? []) {
    family.toggleAttribute("open", /** @type {HTMLInputElement} */ (box).value.trim() !== "");
  }
});
on("htmx:afterSettle", "#analysis", search);
