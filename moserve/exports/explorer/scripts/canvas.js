// What the plots share: sharp canvases, marks, the pointer and the tooltip.

const LEAST_DRAG = 4; // pixels
const LABEL_PIXELS = 11;

// Returns a function that clears the canvas and gives its pen, or null while it is not on show.
function canvasIn(box) {
  const canvas = box.appendChild(element("canvas"));
  return () => {
    const { clientWidth: width, clientHeight: height } = box;
    if (!width || !height) return null;
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const font = `${LABEL_PIXELS}px ${getComputedStyle(box).fontFamily}`;
    return Object.assign(pen, { font, textBaseline: "middle", lineJoin: "round" });
  };
}

// Maps values to pixels, and back.
function linearScale(from, to, start, end) {
  const slope = (end - start) / (to - from);
  const scale = (value) => start + (value - from) * slope;
  return Object.assign(scale, { invert: (pixel) => from + (pixel - start) / slope, step: Math.abs(1 / slope) });
}

function trace(pen, places) {
  pen.beginPath();
  for (const [x, y] of places) pen.lineTo(x, y);
}

function strokeLine(pen, places, strokeStyle, lineWidth = 1) {
  trace(Object.assign(pen, { strokeStyle, lineWidth }), places);
  pen.stroke();
}

function drawDot(pen, [x, y], radius, fillStyle, strokeStyle = state.colours.card) {
  Object.assign(pen, { fillStyle, strokeStyle, lineWidth: 1.5 }).beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fill();
  pen.stroke();
}

// With a halo, to be read over lines.
function drawLabel(pen, text, x, y, textAlign, fillStyle = state.colours.quiet) {
  Object.assign(pen, { textAlign, fillStyle, strokeStyle: state.colours.card, lineWidth: 3 });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

// The points that stand out in every plot, each with its colour. The last is on top.
function markedPoints() {
  const { hovered, compared, selected, colours } = state;
  const marks = [
    [hovered, colours.text],
    [compared, colours.compared],
    [selected, colours.selected],
  ];
  return marks.filter(([point]) => point);
}

// The point within the limits that is least far by this measure, if any is within reach.
function nearestPoint(distanceOf, reach) {
  let nearest = null;
  for (const point of state.inside) {
    const distance = distanceOf(point);
    if (distance < reach) [nearest, reach] = [point, distance];
  }
  return nearest;
}

// Tells clicks from drags. All places are [x, y] within the box.
function followPointer(box, { pointAt, click, drag, drop }) {
  let [start, isDragging] = [null, false];
  const placeOf = ({ clientX, clientY }) => {
    const { left, top } = box.getBoundingClientRect();
    return [clientX - left, clientY - top];
  };
  box.onpointerdown = (event) => {
    if (event.button) return;
    [start, isDragging] = [placeOf(event), false];
    box.setPointerCapture(event.pointerId);
  };
  box.onpointermove = (event) => {
    const place = placeOf(event);
    if (start) isDragging ||= Math.hypot(place[0] - start[0], place[1] - start[1]) >= LEAST_DRAG;
    if (start && isDragging) drag(start, place);
    hover(start ? null : pointAt(place), event);
  };
  box.onpointerup = (event) => {
    if (start && isDragging) drop?.(start, placeOf(event));
    else if (start) click(start, event);
    start = null;
  };
  box.onpointercancel = box.onpointerleave = () => {
    start = null;
    hover(null);
  };
}

function hover(point, event) {
  const tooltip = Object.assign(byId("tooltip"), { hidden: !point });
  update({ hovered: point });
  if (!point) return;
  const line = (objective, k) => element("div", {}, labelOf(objective), element("span", {}, valueText(point, k)));
  tooltip.replaceChildren(element("strong", {}, `Point ${point.id}`), ...state.objectives.map(line));
  const beside = (pointer, size, room) => Math.max(pointer + 14 + size < room ? pointer + 14 : pointer - 14 - size, 0);
  tooltip.style.left = `${beside(event.clientX, tooltip.offsetWidth, innerWidth)}px`;
  tooltip.style.top = `${beside(event.clientY, tooltip.offsetHeight, innerHeight)}px`;
}
