// Draws every chart that views/charts describes, and draws it again when its size or colours change.
import { dress, heightOf, themeOf } from "./chart-option.js";
import { saveCSV, saveImage } from "./chart-save.js";
import { follow } from "./chart-tip.js";
import { find, on } from "./dom.js";
import "./chart-threshold.js";

/** @type {Map<Element, Plot>} */
const plots = new Map();

/** @type {Promise<unknown> | undefined} */
let library;

// ECharts is large, so only a page with a chart fetches it. A report carries its own.
function loadLibrary() {
  library ??= new Promise((resolve, reject) => {
    if (window.echarts) return resolve(undefined);
    const script = document.createElement("script");
    script.src = new URL("../lib/echarts.min.js", import.meta.url).href;
    script.onload = resolve;
    script.onerror = () => {
      library = undefined;
      reject(new Error("The charts could not be loaded. Reload the page to try again."));
    };
    document.head.append(script);
  });
  return library;
}

/** @param {Plot} plot */
function draw(plot) {
  const { box, drawing } = plot;
  const width = box.clientWidth;
  if (width === 0) return;
  const theme = themeOf(box);
  // A chart stretches, within reason, to the height of its neighbour.
  const least = heightOf(drawing, theme, width);
  box.style.minHeight = `${least}px`;
  box.style.maxHeight = `${2 * least}px`;
  const height = box.clientHeight;
  if (!plot.chart) {
    plot.chart = window.echarts.init(box, null, { renderer: "svg", width, height });
    follow(plot, plot.chart);
  }
  if (plot.chart.getWidth() !== width || plot.chart.getHeight() !== height) {
    plot.chart.clear();
    plot.chart.resize({ width, height });
  }
  plot.chart.setOption(dress(plot, theme, width, height), true);
  // Paper is laid out with no chance to draw again, so there the picture scales.
  box.querySelector("svg")?.setAttribute("viewBox", `0 0 ${width} ${height}`);
}

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    requestAnimationFrame(() => {
      const plot = plots.get(target);
      const fits =
        plot?.chart?.getWidth() === target.clientWidth && plot.chart.getHeight() === target.clientHeight;
      if (plot && !fits) draw(plot);
    });
  }
});

async function scan() {
  for (const [box, plot] of plots) {
    if (box.isConnected) continue;
    plot.chart?.dispose();
    sizes.unobserve(box);
    plots.delete(box);
  }
  const boxes = [...document.querySelectorAll(".plot")].filter((box) => box instanceof HTMLElement);
  if (boxes.length === 0) return;
  try {
    await loadLibrary();
  } catch (error) {
    for (const box of boxes) box.textContent = /** @type {Error} */ (error).message;
    return;
  }
  for (const box of boxes.filter((box) => !plots.has(box))) {
    box.replaceChildren();
    plots.set(box, { box, drawing: JSON.parse(box.dataset.chart ?? ""), hidden: new Set() });
    sizes.observe(box);
  }
}

/** @param {Element} control */
const plotOf = (control) => plots.get(find(control.closest("figure") ?? document, ".plot", HTMLElement));

on("click", ".legend button", (button) => {
  const plot = plotOf(button);
  if (!plot) return;
  const name = button.getAttribute("value") ?? "";
  if (!plot.hidden.delete(name)) plot.hidden.add(name);
  button.setAttribute("aria-pressed", String(!plot.hidden.has(name)));
  draw(plot);
});

on("click", "[data-save]", (button) => {
  const plot = plotOf(button);
  if (plot) (button.dataset.save === "csv" ? saveCSV : saveImage)(plot);
});

// A slider moves the marker of the chart that it belongs to.
on("chart:marker", ".plot", (box) => {
  const plot = plots.get(box);
  if (plot) draw(plot);
});

on("chart:data", ".plot", (box) => {
  const plot = plots.get(box);
  if (!plot) return;
  plot.drawing = JSON.parse(plot.box.dataset.chart ?? "");
  draw(plot);
});

const drawAll = () => plots.forEach(draw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
matchMedia("print").addEventListener("change", drawAll);
document.addEventListener("htmx:load", scan);
scan();
