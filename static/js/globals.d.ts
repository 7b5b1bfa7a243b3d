// The two libraries in ../lib are classic scripts that define a global each.
declare const htmx: typeof import("htmx.org").default;
interface Window {
  echarts: typeof import("echarts");
}
