// Completes a chart's option with what only the browser knows: its width, its colours and its font.
// Users' text reaches ECharts only as plain labels, never as a template or as markup.
import { axisOf, fold, rowsOf, shiftOf, shorten, worded } from "./chart-data.js";
import { shapes } from "./chart-shapes.js";

/** @param {Element} box @returns {Theme} */
export function themeOf(box) {
  const style = getComputedStyle(box);
  const colours = new Map();
  /** @param {string} name */
  const colour = (name) => {
    if (!colours.has(name)) colours.set(name, style.getPropertyValue(`--${name}`).trim());
    return colours.get(name);
  };
  return { colour, font: style.fontFamily.replaceAll('"', "'"), size: Number.parseFloat(style.fontSize) };
}

/** @param {Theme} theme @param {number} pixels */
const lettersIn = (theme, pixels) => Math.max(4, Math.floor(pixels / (0.56 * theme.size)));

/**
 * ECharts would take this from the width of a Chinese letter, which is half as much without a font for it.
 * @param {Theme} theme
 */
const lineHeightOf = (theme) => Math.round(1.1 * theme.size);

/** @param {Drawing} drawing @param {Theme} theme @param {number} width */
const sideLetters = (drawing, theme, width) =>
  lettersIn(theme, width * (axisOf(drawing, "x").data ? 0.3 : 0.38));

/** Labels along the bottom slant when two lines each will not hold them. */
const slants = (/** @type {Drawing} */ drawing, /** @type {Theme} */ theme, /** @type {number} */ width) => {
  const labels = axisOf(drawing, "x").data ?? [];
  const room = lettersIn(theme, (width * (axisOf(drawing, "y").data ? 0.66 : 0.85)) / labels.length);
  const cut = (/** @type {string} */ label) =>
    fold(label, room).includes("…") || label.split(/[ _-]/).some((word) => word.length > room);
  return room < 12 && labels.some(cut);
};

const slantedLetters = 20;

/** Says how far a slanted label reaches, both down and to the left. */
const slantOf = (/** @type {string} */ label, /** @type {Theme} */ theme) =>
  0.42 * theme.size * Math.min(label.length, slantedLetters);

/**
 * Gives the margin that slanted labels need, beyond what the side axis leaves them.
 * @param {Drawing} drawing @param {Theme} theme @param {number} width
 */
function overhang(drawing, theme, width) {
  const labels = axisOf(drawing, "x").data;
  if (!labels || !slants(drawing, theme, width)) return 0;
  const cell = (0.6 * width) / labels.length;
  return Math.max(0, ...labels.map((label, i) => slantOf(label, theme) - (i + 0.5) * cell - theme.size));
}

/** @param {Drawing} drawing @param {Theme} theme @param {number} width */
export function heightOf(drawing, theme, width) {
  const rows = axisOf(drawing, "y").data;
  const slanted = (slants(drawing, theme, width) && axisOf(drawing, "x").data) || [];
  const slant = Math.max(0, ...slanted.map((label) => slantOf(label, theme)));
  if (!rows) return Math.round(Math.min(Math.max(0.68 * width, 18 * theme.size), 27 * theme.size) + slant);
  const lanes = Math.max(...drawing.layers.map((l) => (["bar", "interval"].includes(l.shape) ? l.lanes : 1)));
  const folds = rows.some((label) => label.length > sideLetters(drawing, theme, width));
  const row = Math.max(rows.length <= 8 ? 3.2 : 1.8, folds ? 2.7 : 0, 1.1 * lanes);
  return Math.round((rows.length * row + 6) * theme.size + slant);
}

/** @param {Drawing} drawing @param {AxisName} name */
function valuesAlong(drawing, name) {
  return drawing.layers.flatMap((layer, l) =>
    rowsOf(drawing, l).flatMap((row) => row.filter((v, c) => v !== null && layer.columns[c].axis === name)),
  );
}

/** @param {Drawing} drawing @param {AxisName} name @param {Theme} theme @param {number} width */
function dressAxis(drawing, name, theme, width) {
  const axis = axisOf(drawing, name);
  const grid = { color: theme.colour("rule") };
  const dressed = {
    ...axis,
    name: "",
    axisTick: { show: false },
    axisLine: { show: name === "x" && !axis.data, onZero: false, lineStyle: { color: theme.colour("edge") } },
    splitLine: { show: !axis.data, lineStyle: grid },
  };
  const label = {
    color: theme.colour(axis.data ? "ink" : "muted"),
    fontSize: theme.size,
    fontFamily: theme.font,
    lineHeight: lineHeightOf(theme),
  };
  if (!axis.data) {
    const values = axis.type === "log" ? valuesAlong(drawing, name) : [1];
    const least = values.reduce((a, b) => Math.min(a, b), Infinity);
    const spread = values.reduce((a, b) => Math.max(a, b), 0) / least;
    const formatter = (/** @type {number} */ value) =>
      Math.abs(value) >= 1e6 && Math.abs(value) < 1e12
        ? value.toLocaleString("en-GB", { notation: "compact", maximumSignificantDigits: 8 })
        : worded(drawing, name, value, axis.type === "log" ? 3 : 8);
    const few = drawing.scales[name] === "percent" || axis.max ? 2 : 3;
    const splitNumber = name === "x" && width < 32 * theme.size ? few : 5;
    return {
      ...dressed,
      splitNumber,
      // A point's label stands above it.
      boundaryGap: name === "y" && drawing.layers.some((layer) => layer.labelled) ? [0, "8%"] : [0, 0],
      // Halvings below an eighth are not round numbers.
      logBase: spread < 50 && least >= 0.125 ? 2 : 10,
      axisLabel: { ...label, formatter, hideOverlap: true, padding: name === "x" ? [0, 3] : 0 },
    };
  }
  if (name === "x" && slants(drawing, theme, width)) {
    const formatter = (/** @type {string} */ text) => shorten(text, slantedLetters);
    const interval = axis.data.length * 2.2 * theme.size > width ? "auto" : 0;
    return { ...dressed, axisLabel: { ...label, formatter, interval, rotate: 45 } };
  }
  const across = width * (axisOf(drawing, "y").data ? 0.66 : 0.85);
  const room =
    name === "y" ? sideLetters(drawing, theme, width) : lettersIn(theme, across / axis.data.length);
  return {
    ...dressed,
    axisLabel: { ...label, interval: 0, formatter: (/** @type {string} */ text) => fold(text, room) },
  };
}

/**
 * @param {Drawing} drawing @param {Layer} layer @param {Row[]} rows @param {Theme} theme
 * @returns {(params: any, api: any) => object}
 */
function painter(drawing, layer, rows, theme) {
  const [x, y] = [axisOf(drawing, "x"), axisOf(drawing, "y")];
  return ({ dataIndex: index, coordSys: area }, api) => {
    const cell = [area.width / (x.data?.length ?? 1), area.height / (y.data?.length ?? 1)];
    // ECharts rounds a place on an axis of categories, but a dendrogram forks between two.
    const at = (/** @type {number} */ u, /** @type {number} */ v) => {
      const [left, top] = api.coord([x.data ? 0 : u, y.data ? 0 : v]);
      return [left + (x.data ? u * cell[0] : 0), top + (y.data ? v * cell[1] : 0)];
    };
    const colour = theme.colour(layer.colours?.[index] ?? layer.colour);
    const shift = x.data || y.data ? shiftOf(layer, index) : 0;
    const pen = { layer, rows, index, colour, theme, sideways: !!y.data, area, cell, at, shift };
    return { type: "group", children: shapes[layer.shape](rows[index], pen) };
  };
}

/** @param {Drawing} drawing @param {number} l @param {Theme} theme @param {number} width @param {number} height */
function dressSeries(drawing, l, theme, width, height) {
  const [layer, series, rows] = [drawing.layers[l], drawing.option.series[l], rowsOf(drawing, l)];
  // Lines come best first, so the first lies on top.
  const z =
    2 +
    (layer.shape === "line" ? drawing.layers.length - l : 0) +
    (["dot", "interval"].includes(layer.shape) ? drawing.layers.length : 0);
  const common = {
    ...series,
    data: rows,
    silent: true,
    progressive: 0,
    z,
    color: theme.colour(layer.colour),
  };
  if (layer.shape === "line") return common;
  if (layer.shape !== "dot") return { ...common, renderItem: painter(drawing, layer, rows, theme) };

  const [across, down] = [axisOf(drawing, "x").data, axisOf(drawing, "y").data];
  const cell = [
    across ? (0.8 * width) / across.length : 0,
    down ? (height - 6 * theme.size) / down.length : 0,
  ];
  /** @typedef {{dataIndex: number}} Item */
  const color = (/** @type {Item} */ item) => theme.colour(layer.colours?.[item.dataIndex] ?? layer.colour);
  return {
    ...common,
    itemStyle: { ...series.itemStyle, color },
    symbolOffset: (/** @type {Row} */ _, /** @type {Item} */ item) =>
      cell.map((size) => size * shiftOf(layer, item.dataIndex)),
    // This goes by the dot's place, since on a second drawing the label's has been moved already.
    labelLayout: (/** @type {{rect: DOMRect, labelRect: DOMRect}} */ { rect, labelRect }) => {
      const left = rect.x + (rect.width - labelRect.width) / 2;
      return { hideOverlap: true, dx: Math.min(0, width - left - labelRect.width - 2) + Math.max(0, -left) };
    },
    label: {
      show: !!layer.labelled,
      position: "top",
      textBorderColor: theme.colour("surface"),
      textBorderWidth: 3,
      color: theme.colour("ink"),
      fontSize: theme.size,
      fontFamily: theme.font,
      formatter: (/** @type {Item} */ item) => shorten(layer.notes?.[item.dataIndex] ?? "", 28),
    },
  };
}

/** @param {string | undefined} at @param {Theme} theme */
function marker(at, theme) {
  if (!at) return [];
  const lineStyle = { color: theme.colour("ink"), type: "solid", width: 1.5 };
  return [
    {
      type: "line",
      markLine: {
        silent: true,
        symbol: "none",
        label: { show: false },
        lineStyle,
        data: [{ xAxis: Number(at) }],
      },
    },
  ];
}

const ruler = document.createElement("canvas").getContext("2d");

/** Folds text until it fits. @param {string} text @param {string} font @param {number} pixels */
function fitted(text, font, pixels) {
  if (!ruler) return text;
  ruler.font = font;
  const fits = (/** @type {string} */ line) => ruler.measureText(line).width <= pixels;
  let letters = Math.min(text.length, Math.floor(pixels / 4));
  while (letters > 8 && !fold(text, letters).split("\n").every(fits)) letters--;
  return fold(text, letters);
}

/**
 * @param {Plot} plot @param {Theme} theme @param {number} width @param {number} height
 * @param {number} top room to leave above the chart
 */
export function dress({ box, drawing, hidden }, theme, width, height, top = 0) {
  const { size } = theme;
  // ECharts makes no room for the names of axes, so they are written apart, both level.
  const font = `600 ${size}px ${theme.font}`;
  const text = (/** @type {AxisName} */ axis) => fitted(axisOf(drawing, axis).name ?? "", font, width - size);
  const room = (/** @type {AxisName} */ axis) => (text(axis).includes("\n") ? 3 : 2) * size;
  const name = (/** @type {AxisName} */ axis, /** @type {object} */ place) => ({
    type: "text",
    silent: true,
    ...place,
    style: {
      text: text(axis),
      fill: theme.colour("muted"),
      font,
      lineHeight: lineHeightOf(theme),
    },
  });
  const beside = axisOf(drawing, "y").data ? { right: size } : { left: "center" };
  return {
    ...drawing.option,
    grid: {
      left: 0.5 * size + (axisOf(drawing, "y").data ? 0 : overhang(drawing, theme, width)),
      right: ({ date: 3.2, time: 4.8 }[drawing.scales.x] ?? 2.2) * size,
      top: top + room("y") + 0.6 * size,
      bottom: room("x"),
      containLabel: true,
    },
    graphic: [name("y", { left: 1, top: top + 2 }), name("x", { ...beside, bottom: 2 })],
    xAxis: dressAxis(drawing, "x", theme, width),
    yAxis: dressAxis(drawing, "y", theme, width),
    series: [
      ...drawing.layers.flatMap((layer, l) =>
        hidden.has(layer.name) ? [] : [dressSeries(drawing, l, theme, width, height - top)],
      ),
      ...marker(box.dataset.marker, theme),
    ],
  };
}
