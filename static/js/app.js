import "./analysis.js";
import "./chart.js";
import "./compare.js";
import "./controls.js";
import "./requests.js";
import "./shape.js";
import "./terms.js";
import "./upload.js";
