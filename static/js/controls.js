// Small behaviours that markup asks for by attribute.
import { find, on } from "./dom.js";

on("click", "[data-copy]", async (button) => {
  const source = find(button.closest(".copyable") ?? document, "pre", HTMLElement);
  getSelection()?.selectAllChildren(source);
  try {
    await navigator.clipboard.writeText(source.textContent ?? "");
    button.textContent = "Copied";
  } catch {
    // Browsers keep the clipboard from pages served over plain HTTP.
    button.textContent = "Selected: press Ctrl+C";
  }
});

on("submit", "form[data-confirm]", (form, event) => {
  if (!confirm(form.dataset.confirm)) event.preventDefault();
});

on("click", "body", (_, { target }) => {
  for (const menu of document.querySelectorAll("details.menu[open]")) {
    if (!(target instanceof Node && menu.contains(target))) menu.removeAttribute("open");
  }
});

on("keydown", "details.menu[open]", (menu, { key }) => {
  if (key !== "Escape") return;
  menu.removeAttribute("open");
  find(menu, "summary", HTMLElement).focus();
});

on("click", "[data-move]", (button) => {
  const item = button.closest("li");
  // Moving the neighbour leaves the focus on the button.
  if (button.dataset.move === "up") item?.after(item.previousElementSibling ?? "");
  else item?.before(item.nextElementSibling ?? "");
});

// A slider and its box follow each other.
on("input", ".slid", (pair, { target }) => {
  const slider = find(pair, "[type=range]", HTMLInputElement);
  const box = find(pair, "[type=text]", HTMLInputElement);
  if (target === slider) box.value = String(Number(slider.valueAsNumber.toPrecision(12)));
  else slider.value = box.value;
});

on("change", "[data-reveal]", (box) => {
  const type = box.matches(":checked") ? "text" : "password";
  document.getElementById(box.dataset.reveal ?? "")?.setAttribute("type", type);
});

on("click", "[data-back]", () => history.back());
if (history.length > 1) document.querySelector("[data-back]")?.removeAttribute("hidden");

const { address } = document.body.dataset;
if (address && address !== location.pathname) history.replaceState(null, "", address);
