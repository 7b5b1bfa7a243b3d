// Completes a chart's option with what only the browser knows: its width, its colours and its font.
// Users' text reaches ECharts only as plain labels, never as a template or as markup.
import { axisOf, fold, rowsOf, shiftOf, shorten, worded } from "./chart-data.js";
import { pointLabels, shapes } from "./chart-shapes.js";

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

/** Gives the least and the greatest value along an axis. @param {Drawing} drawing @param {AxisName} name */
function extentAlong(drawing, name) {
  const values = valuesAlong(drawing, name);
  return [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
}

/** @param {Drawing} drawing @param {AxisName} name */
const needsHeadroom = (drawing, name) => name === "y" && drawing.layers.some((layer) => layer.labelled);

/**
 * Fixes the ends of an axis of numbers where ECharts would choose them badly.
 * @param {Drawing} drawing @param {AxisName} name
 * @returns {{min?: number, max?: number, ticks?: number[]}}
 */
function endsOf(drawing, name) {
  const axis = axisOf(drawing, name);
  if (axis.type !== "value" || axis.max != null) return {};
  const [least, most] = extentAlong(drawing, name);
  const low = axis.min ?? (axis.scale ? least : Math.min(least, 0));
  const high = axis.scale ? most : Math.max(most, 0);
  const span = high - low;
  // Steps of 0.3 would carry a chance or a share on to 1.2.
  if (span > 1e-8)
    return high <= 1 && 1 - high <= 0.2 * span && !needsHeadroom(drawing, name) ? { max: 1 } : {};
  // ECharts rounds the ends to ten decimals, which merges them. A span that is only rounding error may merge.
  if (!(span > 1e-7 * Math.abs(high))) return {};
  const power = 10 ** Math.floor(Math.log10(span / 4));
  const step = power * ([1, 2, 5].find((multiple) => multiple * power >= span / 4) ?? 10);
  const first = Math.floor(low / step);
  const ticks = Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, i) => (first + i) * step);
  return { min: Math.min(low, ticks[0]), max: Math.max(high, ticks[ticks.length - 1]), ticks };
}

/**
 * Gives the room that half of a label at either end of the bottom axis takes, in font sizes.
 * @param {Drawing} drawing
 */
const endRoom = (drawing) => ({ date: 3.2, time: 4.8 })[drawing.scales.x] ?? 2.2;

/**
 * Gives the left margin. ECharts makes room for the side labels, but not for the first along the bottom.
 * @param {Drawing} drawing @param {Theme} theme @param {number} width
 */
function leftMargin(drawing, theme, width) {
  const rows = axisOf(drawing, "y").data;
  if (axisOf(drawing, "x").data) return 0.5 * theme.size + (rows ? 0 : overhang(drawing, theme, width));
  const side = rows ?? [worded(drawing, "y", Math.max(0, extentAlong(drawing, "y")[1]), 1)];
  const letters = Math.max(1, ...side.map((label) => label.length));
  return Math.max(0.5, endRoom(drawing) - 0.5 - 0.4 * letters) * theme.size;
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
    const [least, most] = axis.type === "log" ? extentAlong(drawing, name) : [1, 1];
    const { ticks: customValues, ...ends } = endsOf(drawing, name);
    const formatter = (/** @type {number} */ value) =>
      Math.abs(value) >= 1e6 && Math.abs(value) < 1e12
        ? value.toLocaleString("en-GB", { notation: "compact", maximumSignificantDigits: 8 })
        : worded(drawing, name, value, axis.type === "log" ? 3 : 8);
    const few = drawing.scales[name] === "percent" || axis.max || ends.max ? 2 : 3;
    // Dates are wide, and where they crowd ECharts would drop the first and the last.
    const dateEnds = ["date", "time"].includes(drawing.scales[name]) && {
      showMinLabel: true,
      showMaxLabel: true,
    };
    const splitNumber = name === "x" && width < 32 * theme.size ? few : 5;
    return {
      ...dressed,
      ...ends,
      splitNumber,
      axisTick: { show: false, customValues },
      // A point's label stands above it.
      boundaryGap: needsHeadroom(drawing, name) ? [0, "8%"] : [0, 0],
      // Halvings below an eighth are not round numbers.
      logBase: most / least < 50 && least >= 0.125 ? 2 : 10,
      axisLabel: {
        ...label,
        ...dateEnds,
        formatter,
        customValues,
        hideOverlap: true,
        padding: name === "x" ? [0, 3] : 0,
      },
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
  };
}

/**
 * Gives the series that names a layer's points, if they are named.
 * @param {Drawing} drawing @param {number} l @param {Theme} theme
 */
function labelSeries(drawing, l, theme) {
  const [layer, rows] = [drawing.layers[l], rowsOf(drawing, l)];
  if (!layer.labelled) return [];
  /** @type {(params: any, api: any) => object} */
  const renderItem = ({ coordSys: area }, api) => {
    const points = rows.flatMap((row, i) => {
      const text = shorten(layer.notes?.[i] ?? "", 28);
      if (row[0] === null || row[1] === null) return [];
      return [{ text, place: api.coord(row), width: widthOf(text, `${theme.size}px ${theme.font}`) }];
    });
    const room = {
      left: area.x,
      right: api.getWidth(),
      top: area.y - theme.size,
      bottom: area.y + area.height,
    };
    return { type: "group", children: pointLabels(points, room, theme) };
  };
  const data = rows.filter((row) => row[0] !== null && row[1] !== null).slice(0, 1);
  return [{ type: "custom", silent: true, z: 3 + 2 * drawing.layers.length, data, renderItem }];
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

/** @param {string} text @param {string} font */
function widthOf(text, font) {
  if (!ruler) return 0;
  ruler.font = font;
  return ruler.measureText(text).width;
}

/** Folds text until it fits. @param {string} text @param {string} font @param {number} pixels */
function fitted(text, font, pixels) {
  const fits = (/** @type {string} */ line) => widthOf(line, font) <= pixels;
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
      left: leftMargin(drawing, theme, width),
      right: endRoom(drawing) * size,
      top: top + room("y") + 0.6 * size,
      bottom: room("x"),
      containLabel: true,
    },
    graphic: [name("y", { left: 1, top: top + 2 }), name("x", { ...beside, bottom: 2 })],
    xAxis: dressAxis(drawing, "x", theme, width),
    yAxis: dressAxis(drawing, "y", theme, width),
    series: [
      ...drawing.layers.flatMap((layer, l) =>
        hidden.has(layer.name)
          ? []
          : [dressSeries(drawing, l, theme, width, height - top), ...labelSeries(drawing, l, theme)],
      ),
      ...marker(box.dataset.marker, theme),
    ],
  };
}
