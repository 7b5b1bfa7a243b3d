// Saves a chart as an image, or as the numbers that it draws.
import { labelOf, rowsOf, shorten } from "./chart-data.js";
import { dress, heightOf, themeOf } from "./chart-option.js";

/** @param {Drawing} drawing @param {string} extension @param {Blob | null} contents */
function download({ title }, extension, contents) {
  if (!contents) return;
  const name = [...title.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "-")].slice(0, 50).join("");
  const link = document.createElement("a");
  link.download = `${name.replace(/^-|-$/g, "") || "chart"}.${extension}`;
  link.href = URL.createObjectURL(contents);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * Text that a spreadsheet would run as a formula gets an apostrophe, as in every CSV of ours.
 * @param {string | number | null | undefined} value
 */
function csvCell(value) {
  if (typeof value !== "string") return String(value ?? "");
  const guarded = /^[\s']*[=+\-@]|^[\t\r]/.test(value) && Number.isNaN(Number(value)) ? `'${value}` : value;
  return /[",;\t\r\n]/.test(guarded) ? `"${guarded.replaceAll('"', '""')}"` : guarded;
}

/** @param {Plot} plot */
export function saveCSV({ drawing }) {
  // The two axes may bear one name, as in a correlation matrix, so a column's key holds its axis.
  /** @type {Map<string, string>} */
  const headings = new Map();
  const records = drawing.layers.flatMap((layer, l) =>
    (layer.guide ? [] : rowsOf(drawing, l)).map((row, index) => {
      /** @type {Map<string, string | number | null>} */
      const record = new Map();
      /** @param {string} key @param {string} heading @param {string | number | null} value */
      const put = (key, heading, value) => {
        headings.set(key, heading);
        record.set(key, value);
      };
      if (layer.name) put("series", "Series", layer.name);
      layer.columns.forEach(({ name, axis }, c) => {
        if (name)
          put(`${axis}:${name}`, name, row[c] === null ? null : (labelOf(drawing, axis, row[c]) ?? row[c]));
      });
      if (layer.notes?.[index]) put("note", "Note", layer.notes[index]);
      return record;
    }),
  );
  const lines = [
    [...headings.values()],
    ...records.map((record) => [...headings.keys()].map((key) => record.get(key))),
  ];
  const text = lines.map((cells) => `${cells.map(csvCell).join(",")}\r\n`).join("");
  // Excel takes a file for UTF-8 only if it begins with this mark.
  download(drawing, "csv", new Blob([`\ufeff${text}`], { type: "text/csv" }));
}

/**
 * The image has its own title and legend, and a size that suits a slide whatever the screen's.
 * @param {Plot} plot
 */
export function saveImage(plot) {
  const { box, drawing, hidden } = plot;
  const theme = { ...themeOf(box), size: 15 };
  const keys = [...(box.parentElement?.querySelectorAll(".legend button") ?? [])]
    .map((button) => button.getAttribute("value") ?? "")
    .filter((name) => !hidden.has(name));
  const [width, margin, top, scale] = [900, 24, 36 + 26 * Math.ceil(keys.length / 3), 2];
  const height = heightOf(drawing, theme, width) + top;
  const chart = window.echarts.init(document.createElement("canvas"), null, {
    width,
    height,
    devicePixelRatio: scale,
  });
  const textStyle = { color: theme.colour("ink"), fontFamily: theme.font, fontSize: theme.size };
  chart.setOption({
    ...dress(plot, theme, width, height, top),
    title: { text: shorten(drawing.title, 80), padding: 0, textStyle: { ...textStyle, fontSize: 20 } },
    legend: {
      data: keys,
      left: 0,
      top: 32,
      padding: 0,
      icon: "roundRect",
      itemWidth: 14,
      textStyle,
      formatter: (/** @type {string} */ name) => shorten(name, 30),
    },
  });
  const page = Object.assign(document.createElement("canvas"), {
    width: scale * (width + 2 * margin),
    height: scale * (height + 2 * margin),
  });
  const pen = /** @type {CanvasRenderingContext2D} */ (page.getContext("2d"));
  pen.fillStyle = theme.colour("surface");
  pen.fillRect(0, 0, page.width, page.height);
  pen.drawImage(chart.renderToCanvas({ pixelRatio: scale }), scale * margin, scale * margin);
  chart.dispose();
  page.toBlob((image) => download(drawing, "png", image));
}
