// A plan's routes on a map, with the names of the stops and a legend.

const MAP_MARGIN = 22;
const MOST_SPARED_SITES = 60;
const LONGEST_MAP_NAME = 22;

const routeColour = (number) => `oklch(${isDark() ? 0.75 : 0.56} 0.15 ${255 + 137.5 * number})`;
const depotsOf = (drawing) => [0, ...(drawing.other_depots ?? [])];

function routeMap(drawing) {
  const box = element("div", { className: "plot map", role: "img", ariaLabel: "Map of the routes" });
  const newPen = canvasIn(box);
  const observer = new ResizeObserver(() => {
    const pen = newPen();
    if (pen) drawMap(pen, drawing, box.clientWidth, box.clientHeight);
    if (!box.isConnected) observer.disconnect();
  });
  observer.observe(box);
  const entries = drawing.routes.map((route, number) => {
    const entry = legendEntry("", `route ${number + 1}: ${counted(route.length - 2, "stop")}`);
    entry.style.setProperty("--mark", routeColour(number));
    return entry;
  });
  if (new Set([...depotsOf(drawing), ...drawing.routes.flat()]).size < drawing.names.length)
    entries.push(legendEntry("site", "not visited"));
  return element("div", {}, box, element("div", { className: "legend" }, legendEntry("depot", "depot"), ...entries));
}

function drawMap(pen, drawing, width, height) {
  const [{ names, x, y, routes }, depots] = [drawing, depotsOf(drawing)];
  const [across, upwards] = rangesOf(
    x.map((_, site) => ({ values: [x[site], y[site]] })),
    [x, y],
  );
  const fit = ({ low, high }, room) => (room - 2 * MAP_MARGIN) / (high - low);
  const zoom = Math.min(fit(across, width), fit(upwards, height), Number.MAX_VALUE);
  const offset = (value, { low, high }) => (value - (low + high) / 2) * zoom;
  const places = x.map((_, site) => [width / 2 + offset(x[site], across), height / 2 - offset(y[site], upwards)]);
  const { card, quiet: grey, text } = state.colours;
  for (const place of places) drawDot(pen, place, 2.5, card, grey);
  routes.forEach((route, number) => {
    strokeLine(pen, route.map((site) => places[site]), routeColour(number), 1.75);
    drawArrow(pen, places[route[0]], places[route[1]], routeColour(number));
    for (const site of route) drawDot(pen, places[site], 4, routeColour(number));
  });
  pen.fillStyle = text;
  for (const depot of depots) pen.fillRect(places[depot][0] - 5, places[depot][1] - 5, 10, 10);
  drawNames(
    pen,
    [...new Set([...depots, ...routes.flat(), ...names.keys()])].map((site) => [names[site], places[site]]),
    width,
  );
}

// Halfway along a route's first leg, to show which way it goes.
function drawArrow(pen, [x, y], [toX, toY], colour) {
  const [angle, tip] = [Math.atan2(toY - y, toX - x), [(x + toX) / 2, (y + toY) / 2]];
  const barb = (turn) => [tip[0] - 7 * Math.cos(angle + turn), tip[1] - 7 * Math.sin(angle + turn)];
  strokeLine(pen, [barb(0.5), tip, barb(-0.5)], colour, 1.75);
}

// Each name goes above its site, below it or beside it, or is left out where sites or earlier names take the room.
function drawNames(pen, sites, width) {
  // Among very many sites, no name would find room.
  const taken = sites.slice(0, MOST_SPARED_SITES).map(([, [middle, row]]) => ({ middle, row, half: 3 }));
  for (const [name, [x, y]] of sites) {
    const text = printable(name.length > LONGEST_MAP_NAME ? `${name.slice(0, LONGEST_MAP_NAME - 1)}…` : name);
    const half = pen.measureText(text).width / 2 + 2;
    const isFree = ({ middle, row }) =>
      taken.every((box) => Math.abs(box.row - row) > LABEL_PIXELS || Math.abs(box.middle - middle) > box.half + half);
    const spot = [[0, -12], [0, 13], [half + 5, 0], [-half - 5, 0]]
      .map(([right, down]) => ({ middle: clamp(x + right, half, width - half), row: y + down, half }))
      .find(isFree);
    if (!spot) continue;
    taken.push(spot);
    drawLabel(pen, text, spot.middle, spot.row, "center", state.colours.text);
  }
}
