// Shows a term's explanation on hover, focus or tap. It imports nothing, so a report can carry it.

const tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true });
// Screen readers get the same sentence from the term's aria-description.
tip.setAttribute("aria-hidden", "true");
document.body.append(tip);

/** @param {Event} event */
function follow({ target }) {
  if (target === tip) return;
  const term = target instanceof Element ? target.closest(".term") : null;
  tip.hidden = !term;
  if (!term) return;
  tip.textContent = term.getAttribute("aria-description");
  const margin = 8;
  const box = term.getBoundingClientRect();
  const fitsBelow = box.bottom + tip.offsetHeight + margin < innerHeight;
  const furthest = document.documentElement.clientWidth - tip.offsetWidth - margin;
  tip.style.left = `${Math.max(margin, Math.min(box.left, furthest))}px`;
  tip.style.top = `${fitsBelow ? box.bottom + 2 : box.top - tip.offsetHeight - 2}px`;
}

for (const type of ["mouseover", "focusin", "click"]) document.addEventListener(type, follow);
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape") tip.hidden = true;
});
document.addEventListener("scroll", () => {
  const focused = document.activeElement;
  if (!tip.hidden && focused?.matches(".term"))
    focused.dispatchEvent(new Event("focusin", { bubbles: true }));
  else tip.hidden = true;
});
