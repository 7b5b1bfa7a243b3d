// The Shape tab: after each change the server draws it again, with a preview.
import { find, on } from "./dom.js";

/** The action of the last button, until a request takes it. */
let pending = "";
/** The action whose answer is awaited. */
let sent = "";

on("change", "#shape", (form, { target }) => {
  if (target instanceof Element && !target.matches("[data-search]")) htmx.trigger(form, "edited", {});
});

on("click", "#shape [data-action]", (button) => {
  pending = button.dataset.action ?? "";
  htmx.trigger(find(document, "#shape", HTMLFormElement), "edited", {});
});

// Requests wait their turn, so an action applies to the steps as the last answer left them.
on("htmx:configRequest", "#shape", (_, { detail }) => {
  detail.formData.set("do", pending);
  sent = pending;
  pending = "";
});

// The button that was pressed may be gone, so the focus goes to what took its place.
on("htmx:afterSettle", "#shape", (form) => {
  const opened = /^(add|edit) /.test(sent);
  if (opened || (sent !== "" && !form.contains(document.activeElement))) {
    const next = form.querySelector(
      "#step-editor :is(select, textarea, input:not([type=hidden])), #add-step",
    );
    if (next instanceof HTMLElement) next.focus({ preventScroll: !opened });
  }
  sent = "";
});

// Enter in a box previews what was typed. Only a Save button saves.
on("keydown", "#shape input, #shape textarea.code", (_, event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  event.target?.dispatchEvent(new Event("change", { bubbles: true }));
});

// The dataset's Run button stands above the tab, and knows only the steps that were saved.
on("submit", "form.quick", (_, event) => {
  const question = "The shaping steps are not saved yet, so this would use the table without them. Go on?";
  if (document.querySelector("#shape [data-unsaved]") && !confirm(question)) event.preventDefault();
});
