// Reads a drawing: its rows, and their numbers as people should see them.

/** @param {Drawing} drawing @param {AxisName} name */
export const axisOf = (drawing, name) => drawing.option[`${name}Axis`][0];

/** @param {Drawing} drawing @param {number} layer */
export const rowsOf = (drawing, layer) => drawing.option.series[layer].data ?? [];

/**
 * Writes a number at so many significant digits, never rounding its whole part.
 * @param {number} value
 */
export function figure(value, digits = 4) {
  const size = Math.abs(value);
  if (size >= 1e12 || (size > 0 && size < 1e-5)) return Number(value.toPrecision(digits)).toExponential();
  const whole = size >= 10 ** digits;
  return (value || 0).toLocaleString(
    "en-GB",
    whole ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: digits },
  );
}

/**
 * Gives the text that stands for a value on an axis of categories or dates.
 * @param {Drawing} drawing @param {AxisName | undefined} axis @param {number} value
 */
export function labelOf(drawing, axis, value) {
  if (!axis) return undefined;
  if (drawing.scales[axis] === "plain") return String(Number(value.toPrecision(8)));
  if (drawing.scales[axis] === "time") {
    return new Date(Math.round(value * 1440) * 60_000).toISOString().slice(0, 16).replace("T", " ");
  }
  if (drawing.scales[axis] === "date") return new Date(value * 86_400_000).toISOString().slice(0, 10);
  return axisOf(drawing, axis).data?.[value];
}

/** @param {Drawing} drawing @param {AxisName | undefined} axis @param {number} value */
export function worded(drawing, axis, value, digits = 4) {
  const percent = axis && drawing.scales[axis] === "percent";
  return (
    labelOf(drawing, axis, value) ?? (percent ? `${figure(100 * value, digits)}%` : figure(value, digits))
  );
}

/**
 * Says how far a row stands from the middle of its category, as a share of the category: bars and
 * intervals keep to lanes, and dots are spread by the golden ratio.
 * @param {Layer} layer @param {number} index
 */
export function shiftOf(layer, index) {
  if (layer.shape === "dot") return layer.large ? 0 : (((index * 0.618034) % 1) - 0.5) * 0.4;
  if (layer.shape !== "bar" && layer.shape !== "interval") return 0;
  return ((layer.lane - (layer.lanes - 1) / 2) / layer.lanes) * 0.7;
}

/**
 * Shortens text in the middle, since long names often differ only at their ends.
 * @param {string} text @param {number} most
 */
export function shorten(text, most) {
  const letters = [...text.replace(/\s+/g, " ")];
  if (letters.length <= most) return letters.join("");
  const tail = Math.floor(most / 3);
  return `${letters.slice(0, most - tail - 1).join("")}…${letters.slice(letters.length - tail).join("")}`;
}

/**
 * Fits text on one or two lines of so many letters.
 * @param {string} text @param {number} most
 */
export function fold(text, most) {
  const letters = [...text.replace(/\s+/g, " ")];
  if (letters.length <= most) return letters.join("");
  // A difference keeps one of its two names on each line.
  const sides = letters.join("").split(" − ");
  if (sides.length === 2) return `${shorten(sides[0], most)}\n− ${shorten(sides[1], most)}`;
  // In a comparison, the run's number is what tells two models of one name apart.
  const [, model, run] = letters.join("").match(/^(.+) (\(run \d+\))$/) ?? [];
  if (run && run.length <= most) return `${shorten(model, most)}\n${run}`;
  const gap = letters.findLastIndex((letter, i) =>
    letter === " " ? i <= most : i < most && "_-:,".includes(letter),
  );
  const restFits = gap > 0 && letters.length - gap - 1 <= most;
  const cut = restFits || gap > most / 3 ? gap + 1 : most;
  return `${letters.slice(0, cut).join("").trimEnd()}\n${shorten(letters.slice(cut).join(""), most)}`;
}
