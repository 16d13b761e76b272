"use strict";
const PAGE_SIZE = 20;
const MAP_SIZE = 420;
const { objectives, points, knee } = JSON.parse(document.getElementById("data").textContent);
const state = { selected: points[knee], page: Math.floor(knee / PAGE_SIZE), sortedBy: 0, direction: 1 };

// Everything is appended as nodes or as text, so no name is ever read as markup.
function element(tag, ...children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

function cell(tag, value) {
  const text = typeof value === "number" ? value.toLocaleString("en", { maximumSignificantDigits: 15 }) : value ?? "";
  return Object.assign(element(tag, text), { className: typeof value === "string" ? "text" : "" });
}

function detailTable({ title, columns, rows }) {
  const headings = columns.map((name, k) => Object.assign(element("th", name), { className: cell("td", rows[0]?.[k]).className }));
  const body = rows.map((row) => element("tr", ...row.map((value) => cell("td", value))));
  return element("div", element("h3", title), element("table", element("tr", ...headings), ...body));
}

function plainTables(solution) {
  const shown = (value) => (typeof value === "object" && value !== null ? JSON.stringify(value) : value);
  const isFamily = ([, value]) => Array.isArray(value);
  return Object.entries(solution).flatMap(([title, field]) => {
    if (Array.isArray(field)) return { title, columns: [], rows: field.map((entry) => [shown(entry)]) };
    const entries = Object.entries(field);
    const families = title === "variables" ? entries.filter(isFamily) : [];
    const rows = entries.filter((entry) => !families.includes(entry)).map((pair) => pair.map(shown));
    const rest = rows.length || !families.length ? [{ title, columns: [], rows }] : [];
    return [...families.map(([name, indexed]) => ({ title: name, columns: [], rows: indexed })), ...rest];
  });
}

function routeMap({ x, y, routes }) {
  const canvas = Object.assign(element("canvas"), { width: MAP_SIZE, height: MAP_SIZE });
  const pen = canvas.getContext("2d");
  const [left, bottom] = [Math.min(...x), Math.min(...y)];
  const zoom = (MAP_SIZE - 20) / (Math.max(Math.max(...x) - left, Math.max(...y) - bottom) || 1);
  const place = (site) => [10 + (x[site] - left) * zoom, MAP_SIZE - 10 - (y[site] - bottom) * zoom];
  routes.forEach((route, number) => {
    pen.strokeStyle = `hsl(${210 + 137 * number} 65% 42%)`;
    pen.beginPath();
    route.forEach((site) => pen.lineTo(...place(site)));
    pen.stroke();
  });
  x.forEach((_, site) => {
    const size = site ? 4 : 10;
    pen.fillRect(...place(site).map((coordinate) => coordinate - size / 2), size, size);
  });
  return canvas;
}

function sortButton({ label, sign }, k) {
  const arrow = k !== state.sortedBy ? "" : sign * state.direction > 0 ? " ▲" : " ▼";
  const onclick = () => {
    Object.assign(state, { direction: k === state.sortedBy ? -state.direction : 1, sortedBy: k, page: 0 });
    points.sort((a, b) => (a.values[k] - b.values[k]) * sign * state.direction);
    show();
  };
  return element("th", Object.assign(element("button", label + arrow), { onclick }));
}

function pointRow(point) {
  const row = element("tr", element("td", point.id), ...point.values.map((value) => cell("td", value)), element("td", point.proven ? "yes" : "no"));
  const select = () => show({ selected: point });
  row.setAttribute("aria-selected", point === state.selected);
  return Object.assign(row, { tabIndex: 0, onclick: select, onkeydown: (event) => event.key === "Enter" && select() });
}

function show(changes = {}) {
  const { page, selected } = Object.assign(state, changes);
  const rows = points.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
  const header = element("tr", element("th", "point"), ...objectives.map(sortButton), element("th", "proven"));
  document.getElementById("points").replaceChildren(element("thead", header), element("tbody", ...rows.map(pointRow)));
  document.getElementById("place").textContent = `page ${page + 1} of ${Math.ceil(points.length / PAGE_SIZE) || 1}`;
  document.getElementById("back").disabled = page === 0;
  document.getElementById("forward").disabled = (page + 1) * PAGE_SIZE >= points.length;
  if (selected) {
    const tables = (selected.details ?? plainTables(selected.solution)).map(detailTable);
    const map = selected.drawing ? [routeMap(selected.drawing)] : [];
    document.getElementById("solution").replaceChildren(element("h2", `Solution of point ${selected.id}`), ...map, ...tables);
  }
}

document.getElementById("back").onclick = () => show({ page: state.page - 1 });
document.getElementById("forward").onclick = () => show({ page: state.page + 1 });
show();
