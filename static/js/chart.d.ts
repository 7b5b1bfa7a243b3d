// What views/charts sends. A number that is undefined arrives as null.
type Row = number[];
type AxisName = "x" | "y";

interface Layer {
  shape: string;
  name: string;
  colour: string;
  colours?: string[];
  columns: { name: string; axis?: AxisName }[];
  notes?: string[];
  guide?: boolean;
  lane: number;
  lanes: number;
  large?: boolean;
  labelled?: boolean;
  opacity?: number;
  diverging?: boolean;
  reversed?: boolean;
}

interface Axis {
  name?: string;
  type: string;
  min?: number | null;
  max?: number | null;
  /** Set where the axis need not reach zero. */
  scale?: boolean;
  data: string[] | null;
}

interface Drawing {
  title: string;
  option: { xAxis: Axis[]; yAxis: Axis[]; series: { data: Row[] | null; itemStyle?: object }[] };
  scales: Record<AxisName, string>;
  layers: Layer[];
}

interface Plot {
  box: HTMLElement;
  drawing: Drawing;
  /** The names that are switched off in the legend. */
  hidden: Set<string>;
  chart?: import("echarts").ECharts;
}

interface Theme {
  colour: (name: string) => string;
  font: string;
  /** The size of a label, in pixels. */
  size: number;
}

/** What a shape is given to draw one row of a layer. */
interface Pen {
  layer: Layer;
  rows: Row[];
  index: number;
  colour: string;
  theme: Theme;
  sideways: boolean;
  /** The plotting area, and the size of one category along each axis. */
  area: { x: number; y: number; width: number; height: number };
  cell: number[];
  at: (x: number, y: number) => number[];
  /** How far the layer stands from the middle of its category, as a share of the category. */
  shift: number;
}

interface DocumentEventMap {
  "chart:marker": Event;
  "chart:data": Event;
  "htmx:load": CustomEvent;
}
