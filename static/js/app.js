import "./controls.js";
import "./terms.js";
