// Steps through the slides of a report, by key, button or scrolling. The address names the slide.
import { find, on } from "./dom.js";

const deck = find(document, "[data-slides]", HTMLElement);
const count = deck.children.length;

const current = () => Math.round(deck.scrollLeft / deck.clientWidth);

function announce() {
  find(document, "[data-slide-count]", HTMLElement).textContent = `${current() + 1} of ${count}`;
  history.replaceState(null, "", `#${current() + 1}`);
}

/** @param {number} index */
function show(index) {
  deck.scrollLeft = Math.min(Math.max(index, 0), count - 1) * deck.clientWidth;
  announce();
}

async function toggleFullScreen() {
  if (document.fullscreenElement) await document.exitFullscreen();
  else await document.documentElement.requestFullscreen();
}

/** How far each key moves. A presenter's clicker sends Page Up and Page Down. @type {Record<string, number>} */
const steps = { ArrowRight: 1, PageDown: 1, " ": 1, ArrowLeft: -1, PageUp: -1, Home: -count, End: count };

document.addEventListener("keydown", (event) => {
  const pressesButton = event.key === " " && event.target instanceof HTMLButtonElement;
  if (event.altKey || event.ctrlKey || event.metaKey || pressesButton) return;
  if (event.key in steps) {
    event.preventDefault();
    show(current() + steps[event.key]);
  } else if (event.key === "f" && document.fullscreenEnabled) {
    void toggleFullScreen();
  }
});

on("click", "[data-slide]", (button) => show(current() + Number(button.dataset.slide)));
on("click", "[data-full-screen]", toggleFullScreen);
find(document, "[data-full-screen]", HTMLElement).hidden = !document.fullscreenEnabled;
deck.addEventListener("scrollend", announce);
show((Number(location.hash.slice(1)) || 1) - 1);
