// The plots of one objective against another.

const MOST_PLOTS = 3;
const MOST_ROUND_MARKS = 2000;
const SCATTER_REACH = 18; // pixels
const BOUND_ROOM = 0.5; // of the points' range: a loose bound must not squeeze them into a corner
const scatters = [];

class Scatter {
  constructor(pair) {
    this.pair = pair;
    this.box = element("div", { className: "plot", tabIndex: 0, role: "application", ariaLabel: "Plot of the front" });
    this.box.setAttribute("aria-describedby", "keys");
    [this.basePen, this.markPen] = [canvasIn(this.box), canvasIn(this.box)];
    this.node = element("figure", {}, this.title(1), this.box, this.title(0));
    this.box.onkeydown = (event) => moveByKey(event, ...this.pair);
    followPointer(this.box, {
      pointAt: (place) => this.pointAt(place),
      click: (place, event) => this.pointAt(place) && pickBy(event, this.pointAt(place)),
      drag: (from, to) => this.drawMarks([from, to]),
      drop: (from, to) => this.limitTo(from, to),
    });
    new ResizeObserver(() => this.draw()).observe(this.box);
  }

  title(side) {
    const { objectives } = state;
    const direction = quiet(directionOf(objectives[this.pair[side]]));
    let name = element("strong", {}, labelOf(objectives[this.pair[side]]));
    if (objectives.length > 2) {
      const options = objectives.map((objective, k) => new Option(labelOf(objective), k, false, k === this.pair[side]));
      name = element("select", { ariaLabel: side ? "Vertical axis" : "Horizontal axis" }, ...options);
      name.onchange = () => {
        this.pair[side] = name.selectedIndex;
        direction.textContent = directionOf(objectives[name.selectedIndex]);
        this.draw();
      };
    }
    return element("div", { className: "axis-title" }, name, " ", direction);
  }

  place(values) {
    return [this.x(values[this.pair[0]]), this.y(values[this.pair[1]])];
  }

  pointAt([x, y]) {
    const [i, j] = this.pair;
    return nearestPoint(
      ({ values }) => (this.x(values[i]) - x) ** 2 + (this.y(values[j]) - y) ** 2,
      SCATTER_REACH ** 2,
    );
  }

  limitTo(from, to) {
    const along = (scale, side) => [
      this.pair[side],
      limitBetween(this.pair[side], scale.invert(from[side]), scale.invert(to[side]), scale.step),
    ];
    limit(Object.fromEntries([this.x, this.y].map(along)));
  }

  draw() {
    const pen = this.basePen();
    if (!pen || !state.points.length) return;
    this.drawAxes(pen);
    pen.clip(this.frame);
    if (state.bound?.length) drawBound(pen, (values) => this.place(values), this.pair.map(worstDrawn));
    if (isLimited()) this.drawPoints(pen, state.points, state.colours.muted);
    this.drawPoints(pen, state.inside, state.colours.point);
    this.drawMarks();
  }

  drawAxes(pen) {
    const [{ clientWidth: width, clientHeight: height }, { rule }] = [this.box, state.colours];
    const [across, upwards] = this.pair.map(domainOf);
    const columnsOf = (count) => ticksBetween(...across, state.decimals[this.pair[0]], count);
    const widest = (ticks) => Math.max(0, ...ticks.map(({ label }) => pen.measureText(label).width));
    const rows = ticksBetween(...upwards, state.decimals[this.pair[1]], height / 36);
    const [left, top, right, bottom] = [widest(rows) + 10, 8, width - 4, height - 22];
    const columns = columnsOf(Math.max((right - left) / (widest(columnsOf(5)) + 22), 3));
    [this.x, this.y] = [linearScale(...across, left, right), linearScale(...upwards, bottom, top)];
    for (const { value, label } of rows) {
      const y = Math.round(this.y(value)) + 0.5;
      strokeLine(pen, [[left, y], [right, y]], rule);
      drawLabel(pen, label, left - 7, y, "right");
    }
    for (const { value, label } of columns) {
      const x = Math.round(this.x(value)) + 0.5;
      strokeLine(pen, [[x, top], [x, bottom]], rule);
      drawLabel(pen, label, Math.min(x, width - pen.measureText(label).width / 2), bottom + 12, "center");
    }
    this.frame = new Path2D();
    this.frame.rect(left, top, right - left, bottom - top);
  }

  drawPoints(pen, points, colour) {
    const [{ x, y }, [i, j]] = [this, this.pair];
    if (points.length > MOST_ROUND_MARKS)
      return drawCrowd(pen, points, (values) => x(values[i]), (values) => y(values[j]), colour);
    const count = (state.isZoomed ? state.inside : state.points).length || 1;
    const radius = clamp(5.6 - 1.1 * Math.log10(count), 1.5, 4.5);
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: 1.2, globalAlpha: 0.85 });
    for (const { values, proven } of points) {
      pen.beginPath();
      pen.arc(...this.place(values), radius, 0, 2 * Math.PI);
      if (proven) pen.fill();
      else pen.stroke();
    }
  }

  drawMarks(dragged) {
    const [pen, { knee, colours }] = [this.markPen(), state];
    if (!pen || !this.frame) return;
    if (knee) {
      const [x, y] = this.place(knee.values);
      const diamond = [[x, y - 11], [x + 11, y], [x, y + 11], [x - 11, y], [x, y - 11]];
      strokeLine(pen, diamond, colours.card, 3.5); // to stand out in a crowd
      strokeLine(pen, diamond, colours.text, 1.25);
    }
    for (const [point, colour] of markedPoints()) drawDot(pen, this.place(point.values), 6, colour);
    if (dragged) {
      const [[x, y], [toX, toY]] = dragged;
      Object.assign(pen, { fillStyle: colours.point, globalAlpha: 0.15 }).fillRect(x, y, toX - x, toY - y);
    }
  }
}

// The values of objective k that a plot spans.
function domainOf(k) {
  const isZoomed = state.isZoomed && isLimited() && state.inside.length;
  let { low, high } = (isZoomed ? rangesOf(state.inside, state.objectives) : state.ranges)[k];
  const span = high - low || Math.abs(high) / 10 || 1;
  const [lowest, highest] = [low - BOUND_ROOM * span, high + BOUND_ROOM * span];
  for (const values of (!isZoomed && state.bound) || []) {
    [low, high] = [clamp(values[k], lowest, low), clamp(values[k], high, highest)];
  }
  return [low - span / 18, high + span / 18];
}

function worstDrawn(k) {
  const ends = [...domainOf(k), state.bound[0][k], state.bound.at(-1)[k], state.ranges[k].low, state.ranges[k].high];
  return state.objectives[k].sense === "min" ? Math.max(...ends) : Math.min(...ends);
}

function showLegend() {
  const { points, bound, compared } = state;
  const entries = [
    ["proven", "proven", points.some((point) => point.proven)],
    ["unproven", "not proven", points.some((point) => !point.proven)],
    ["bound", "a better plan may lie here", bound?.length],
    ["knee", "knee", true],
    ["selected", "selected", true],
    ["compared", "compared", compared],
  ];
  byId("legend").replaceChildren(...entries.filter((entry) => entry[2]).map(([kind, text]) => legendEntry(kind, text)));
}

watch(["objectives"], () => {
  const positions = [...state.objectives.keys()];
  const pairs = positions.flatMap((x) => positions.slice(x + 1).map((y) => [x, y])).slice(0, MOST_PLOTS);
  scatters.push(...pairs.map((pair) => new Scatter(pair)));
  byId("plots").append(...scatters.map((scatter) => scatter.node));
});
watch(["inside", "bound", "colours", "isZoomed"], () => scatters.forEach((scatter) => scatter.draw()));
watch(["selected", "compared", "hovered"], () => scatters.forEach((scatter) => scatter.drawMarks()));
watch(["points", "bound", "compared"], showLegend);
