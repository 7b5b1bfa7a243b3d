// The libraries in ../lib are classic scripts that define a global each.
declare const htmx: typeof import("htmx.org").default;
declare const Idiomorph: typeof import("idiomorph").Idiomorph;
interface Window {
  echarts: typeof import("echarts");
}

interface DocumentEventMap {
  "htmx:configRequest": CustomEvent<{ formData: FormData }>;
  "htmx:afterRequest": CustomEvent<{ xhr: XMLHttpRequest; successful?: boolean }>;
  "htmx:responseError": CustomEvent<{ xhr: XMLHttpRequest }>;
  "htmx:afterSettle": CustomEvent;
}
