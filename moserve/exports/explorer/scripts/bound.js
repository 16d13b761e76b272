// The bound of an unfinished front of two objectives.

// Shades what lies behind the bound and is beaten by no point: where a better plan may still be.
// `place` takes values to pixels, and `far` is a corner worse than all that is drawn.
function drawBound(pen, place, far) {
  const { points, bound, colours } = state;
  const behind = (line) => [[line[0][0], far[1]], ...line, [far[0], line.at(-1)[1]], far].map(place);
  const sorted = points.map((point) => point.values);
  const stairs = sorted.flatMap((values, i) => (i ? [[values[0], sorted[i - 1][1]], values] : [values]));
  pen.save();
  trace(pen, behind(stairs));
  pen.closePath();
  pen.rect(0, 0, pen.canvas.clientWidth, pen.canvas.clientHeight);
  pen.clip("evenodd");
  trace(Object.assign(pen, { fillStyle: colours.bound, globalAlpha: 0.2 }), behind(bound));
  pen.fill();
  pen.restore();
  strokeLine(pen, bound.map(place), colours.bound, 1.25);
}
