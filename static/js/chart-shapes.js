// The marks that ECharts has no series for. Each gives the elements that draw one row of a layer.
import { figure, shorten } from "./chart-data.js";

/** @param {number[][]} points @param {string} stroke @param {object} [style] */
const path = (points, stroke, lineWidth = 1.5, style) => ({
  type: "polyline",
  shape: { points },
  style: { stroke, lineWidth, fill: "none", ...style },
});

/** @param {number[]} corner @param {number[]} opposite @param {object} style */
const block = ([x1, y1], [x2, y2], style) => ({
  type: "rect",
  shape: { x: Math.min(x1, x2), y: Math.min(y1, y2), width: Math.abs(x2 - x1), height: Math.abs(y2 - y1) },
  style,
});

/** @param {string} text @param {number[]} place @param {Theme} theme @param {object} style */
const words = (text, [x, y], theme, style) => ({
  type: "text",
  style: { text, x, y, font: `${theme.size}px ${theme.font}`, fill: theme.colour("muted"), ...style },
});

/**
 * Gives a row's value, the width of its lane, and a way to place any value in that lane.
 * @param {Row} row @param {Pen} pen
 */
function lane(row, { at, sideways, shift, cell, layer, theme, area }) {
  const keep = (/** @type {number} */ pixel, /** @type {number} */ from, /** @type {number} */ length) =>
    Math.min(Math.max(pixel, from), from + length);
  /** @param {number} value */
  const place = (value, aside = 0) => {
    const [x, y] = sideways ? at(value, row[1] + shift) : at(row[0] + shift, value);
    return sideways ? [keep(x, area.x, area.width), y + aside] : [x + aside, keep(y, area.y, area.height)];
  };
  const width = Math.min((0.66 * cell[sideways ? 1 : 0]) / layer.lanes, (sideways ? 1.8 : 5) * theme.size);
  /** @param {number} first the column of a range's lower end @param {string} colour @param {number} weight */
  const range = (first, colour, weight) =>
    row[first] == null || row[first + 1] == null
      ? []
      : [path([place(row[first]), place(row[first + 1])], colour, weight)];
  return { value: row[sideways ? 0 : 1], place, half: width / 2, range };
}

/** @typedef {{left: number, right: number, top: number, bottom: number}} Bounds */

/** @param {Bounds} a @param {Bounds} b */
const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;

/**
 * Writes each point's name in the nearest place that covers no point and no earlier name, with a line
 * to the point. A name that finds no place is left to the tooltip.
 * @param {{text: string, place: number[], width: number}[]} points @param {Bounds} room @param {Theme} theme
 */
export function pointLabels(points, room, theme) {
  const [radius, height] = [7, 1.25 * theme.size];
  const taken = points.map(({ place: [x, y] }) => ({
    left: x - radius,
    right: x + radius,
    top: y - radius,
    bottom: y + radius,
  }));
  const clamp = (/** @type {number} */ x, /** @type {number} */ from, /** @type {number} */ to) =>
    Math.max(from, Math.min(x, to));
  return points.flatMap(({ text, place: [x, y], width }) => {
    const lefts = [x - width / 2, x + 2 * radius, x - 2 * radius - width].map((left) =>
      clamp(left, room.left + 2, room.right - width - 2),
    );
    const free = [-1, 1, 0, -2, 2, -3, 3, -4, 4, -5, 5]
      .map((line) => y + (line - 0.5) * height + 2 * Math.sign(line))
      .flatMap((top) =>
        lefts.map((left) => ({ left, right: left + width + 2, top, bottom: top + height - 1 })),
      )
      .find(
        (box) =>
          box.top >= room.top && box.bottom <= room.bottom && !taken.some((other) => overlap(box, other)),
      );
    if (!free) return [];
    taken.push(free);
    const style = {
      fill: theme.colour("ink"),
      stroke: theme.colour("surface"),
      lineWidth: 3,
      verticalAlign: "middle",
    };
    const nearest = [clamp(x, free.left, free.right), clamp(y, free.top, free.bottom)];
    return [
      path([[x, y], nearest], theme.colour("muted"), 0.75),
      { ...words(text, [free.left, free.top + height / 2], theme, style), z2: 1 },
    ];
  });
}

/** @type {WeakMap<Row[], number[]>} */
const extents = new WeakMap();

/** Gives the least and the greatest of the cells' values. @param {Row[]} rows */
function extentOf(rows) {
  const values = extents.get(rows) ?? rows.map((row) => row[2]).sort((a, b) => a - b);
  extents.set(rows, values);
  return [values[0], values[values.length - 1]];
}

/** Says how strong a cell's colour is, from 0 to 1. @param {number} value @param {Pen} pen */
function strength(value, { rows, layer }) {
  const [least, most] = extentOf(rows);
  if (layer.diverging) return Math.abs(value) / (Math.max(most, -least) || 1);
  const share = (value - least) / (most - least || 1);
  return layer.reversed ? 1 - share : share;
}

/** @type {Record<string, (row: Row, pen: Pen) => object[]>} */
export const shapes = {
  interval(row, pen) {
    const { value, place, range } = lane(row, pen);
    if (value === null) return [];
    const [cx, cy] = place(value);
    const style = { fill: pen.colour, stroke: pen.theme.colour("surface"), lineWidth: 1.5 };
    const dot = { type: "circle", shape: { cx, cy, r: 0.42 * pen.theme.size }, style };
    return [...range(2, pen.colour, 2), ...range(4, pen.colour, 5), dot];
  },

  bar(row, pen) {
    const { value, place, half, range } = lane(row, pen);
    if (value === null) return [];
    return [
      block(place(0, -half), place(value, half), { fill: pen.colour }),
      ...range(2, pen.theme.colour("ink"), 1.5),
    ];
  },

  stack(row, pen) {
    const { value, place, half } = lane(row, pen);
    if (!value) return [];
    return [
      block(place(row[2], -half), place(row[3], half), { fill: pen.colour, opacity: pen.layer.opacity }),
    ];
  },

  box(row, pen) {
    const { value, place, half } = lane(row, pen);
    if (value === null) return [];
    return [
      path([place(row[2]), place(row[4])], pen.colour),
      path([place(row[5]), place(row[3])], pen.colour),
      block(place(row[4], -half), place(row[5], half), {
        fill: pen.colour,
        fillOpacity: 0.15,
        stroke: pen.colour,
        lineWidth: 1.5,
      }),
      path([place(value, -half), place(value, half)], pen.colour, 3),
    ];
  },

  bin([, height, from, to], { at, colour, layer }) {
    if (!height) return [];
    const [[left, top], [right, bottom]] = [at(from, height), at(to, 0)];
    const style = { fill: colour, opacity: layer.lanes > 1 ? 0.55 : 0.85 };
    return [block([Math.min(left + 0.5, right - 2), top], [right - 0.5, bottom], style)];
  },

  // Each unbroken stretch is drawn once, from its first row.
  band(_, { rows, index, at, colour }) {
    const broken = (/** @type {Row} */ row) => row.some((value) => value === null);
    if (broken(rows[index]) || (index > 0 && !broken(rows[index - 1]))) return [];
    const end = rows.findIndex((row, i) => i > index && broken(row));
    const stretch = rows.slice(index, end < 0 ? undefined : end);
    const points = [
      ...stretch.map((row) => at(row[0], row[1])),
      ...stretch.map((row) => at(row[0], row[2])).reverse(),
    ];
    return [{ type: "polygon", shape: { points }, style: { fill: colour, opacity: 0.16 } }];
  },

  rule([x, y], { at, area, theme, layer }) {
    const [left, top] = at(x ?? 1, y ?? 1);
    const [right, bottom] = [area.x + area.width, area.y + area.height];
    const line = (/** @type {number[][]} */ ...points) =>
      path(points, theme.colour("muted"), 1.25, { lineDash: [5, 4] });
    const label = shorten(layer.name, 32);
    if (x === null) {
      return [
        line([area.x, top], [right, top]),
        words(label, [area.x + 4, top - 3], theme, { verticalAlign: "bottom" }),
      ];
    }
    const align = ["left", "center", "right"][Math.min(2, Math.floor((3 * (left - area.x)) / area.width))];
    return [
      line([left, area.y], [left, bottom]),
      words(label, [left, area.y - 1], theme, { align, verticalAlign: "bottom" }),
    ];
  },

  cell([x, y, value], pen) {
    const { at, cell, theme, layer } = pen;
    const fill = layer.diverging && value < 0 ? theme.colour("series-2") : pen.colour;
    const style = {
      fill,
      fillOpacity: 0.06 + 0.54 * strength(value, pen),
      stroke: theme.colour("surface"),
      lineWidth: 2,
    };
    // Correlations get two decimals, and other signed values as many as the largest needs.
    const decimals = Math.min(Math.max(1 - Math.floor(Math.log10(0.99 * extentOf(pen.rows)[1])), 0), 6);
    const text = layer.diverging ? value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "") : figure(value);
    const fits = text.length * 0.6 * theme.size < cell[0];
    const label = words(text, at(x, y), theme, {
      align: "center",
      verticalAlign: "middle",
      fill: theme.colour("ink"),
    });
    return [block(at(x - 0.5, y - 0.5), at(x + 0.5, y + 0.5), style), ...(fits ? [label] : [])];
  },

  reach: () => [],

  fork([height, , heightA, rowA, heightB, rowB], { at, colour }) {
    return [path([at(heightA, rowA), at(height, rowA), at(height, rowB), at(heightB, rowB)], colour)];
  },
};
