// The parallel axes, on which limits are dragged. Each point is a line, and better is up on every axis.

const MOST_LINES = 500; // a sample stands for the rest: more would only be slower
const AXIS_MARGIN = 22;
const AXIS_REACH = 12;
const LINE_REACH = 8;
const parallelBox = byId("parallel");
const [linesPen, markedLinesPen] = [canvasIn(parallelBox), canvasIn(parallelBox)];
let axes = [];

const lineOf = (point) => axes.map(({ x, y }, k) => [x, y(point.values[k])]);
const sampleOf = (points) => points.filter((_, i) => i % Math.ceil(points.length / MOST_LINES) === 0);
const axisNear = (x) => clamp(Math.floor((x / parallelBox.clientWidth) * axes.length), 0, axes.length - 1);

function layOutAxes() {
  const { clientWidth: width, clientHeight: height } = parallelBox;
  axes = state.objectives.map((objective, k) => {
    const { low, high } = state.ranges[k];
    const room = low === high ? Math.abs(low) || 1 : 0;
    const [best, worst] = objective.sense === "min" ? [low, high] : [high, low];
    const y = linearScale(
      best - room * signOf(objective),
      worst + room * signOf(objective),
      AXIS_MARGIN,
      height - AXIS_MARGIN,
    );
    return { x: Math.round(((k + 0.5) * width) / state.objectives.length), y, best, worst };
  });
}

function drawParallel() {
  const [pen, { colours, limits, decimals }] = [linesPen(), state];
  if (!pen || !state.points.length) return;
  layOutAxes();
  const [top, bottom] = [AXIS_MARGIN, parallelBox.clientHeight - AXIS_MARGIN];
  for (const [points, colour] of [
    [isLimited() ? state.points : [], colours.muted],
    [state.inside, colours.point],
  ]) {
    const sample = sampleOf(points);
    pen.globalAlpha = Math.min(2.4 / Math.sqrt(sample.length), 0.7) * (colour === colours.muted ? 1.4 : 1);
    for (const point of sample) strokeLine(pen, lineOf(point), colour);
  }
  pen.globalAlpha = 1;
  axes.forEach(({ x, y, best, worst }, k) => {
    strokeLine(pen, [[x, top], [x, bottom]], colours.quiet, 1.5);
    drawLabel(pen, figure(best, decimals[k]), x, top - 12, "center");
    drawLabel(pen, figure(worst, decimals[k]), x, bottom + 13, "center");
    const { min = -Infinity, max = Infinity } = limits[k];
    if (min === -Infinity && max === Infinity) return;
    const [from, to] = [min, max].map((value) => clamp(y(value), top, bottom));
    Object.assign(pen, { fillStyle: colours.point, strokeStyle: colours.text, lineWidth: 1.25, globalAlpha: 0.3 });
    pen.fillRect(x - 7, from, 14, to - from);
    Object.assign(pen, { globalAlpha: 1 }).strokeRect(x - 7, from, 14, to - from);
  });
  drawMarkedLines();
}

function drawMarkedLines() {
  const pen = markedLinesPen();
  for (const [point, colour] of pen ? markedPoints() : []) {
    strokeLine(pen, lineOf(point), state.colours.card, 5);
    strokeLine(pen, lineOf(point), colour, 2.5);
    for (const place of lineOf(point)) drawDot(pen, place, 4.5, colour);
  }
}

function lineAt([x, y]) {
  const k = axes.findIndex((axis) => axis.x > x) - 1;
  if (k < 0) return null;
  const [left, right] = [axes[k], axes[k + 1]];
  const share = (x - left.x) / (right.x - left.x);
  const heightOf = ({ values }) => (1 - share) * left.y(values[k]) + share * right.y(values[k + 1]);
  return nearestPoint((point) => Math.abs(heightOf(point) - y), LINE_REACH);
}

followPointer(parallelBox, {
  pointAt: lineAt,
  click(place, event) {
    const k = axisNear(place[0]);
    const { min, max } = state.limits[k];
    if ((min ?? max) !== undefined && Math.abs(axes[k].x - place[0]) < AXIS_REACH) limit({ [k]: {} });
    else if (lineAt(place)) pickBy(event, lineAt(place));
  },
  drag(from, to) {
    const k = axisNear(from[0]);
    const { y } = axes[k];
    limit({ [k]: limitBetween(k, y.invert(from[1]), y.invert(to[1]), y.step) });
  },
});
new ResizeObserver(drawParallel).observe(parallelBox);

watch(["objectives"], () => {
  const title = (objective) =>
    element("div", {}, element("strong", {}, labelOf(objective)), quiet(directionOf(objective)));
  byId("axes").style.setProperty("--count", state.objectives.length);
  byId("axis-titles").append(...state.objectives.map(title));
});
watch(["inside", "colours"], drawParallel);
watch(["selected", "compared", "hovered"], drawMarkedLines);
