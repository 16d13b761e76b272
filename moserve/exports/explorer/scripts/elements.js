// Building the page's elements. Children are appended as nodes or as text, so no name is ever read as markup.

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

const quiet = (text) => element("span", { className: "quiet" }, text);
const swatch = (kind) => element("span", { className: `swatch ${kind}` });
const legendEntry = (kind, text) => element("span", {}, swatch(kind), text);

function tableOf(headings, rows) {
  return [element("thead", {}, element("tr", {}, ...headings)), element("tbody", {}, ...rows)];
}

// Control characters and direction overrides would hide or reorder the text around them.
function printable(text) {
  const escape = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return String(text).replace(/[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escape);
}

const labelOf = ({ name, unit }) => printable(unit ? `${name} (${unit})` : name);
const directionOf = ({ sense }) => (sense === "min" ? "lower is better" : "higher is better");
