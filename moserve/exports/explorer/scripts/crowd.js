// Drawing more points than can be told apart: they are counted in small cells, and a fuller cell is darker.

const CELL_PIXELS = 2;
const [LEAST_INK, INK_PER_POINT] = [110, 18]; // out of 255

// `x` and `y` take a point's values, and give its place.
function drawCrowd(pen, points, x, y, colour) {
  const [width, height] = [pen.canvas.clientWidth, pen.canvas.clientHeight].map((size) =>
    Math.ceil(size / CELL_PIXELS),
  );
  const cells = new ImageData(width, height);
  for (const { values } of points) {
    const column = Math.floor(x(values) / CELL_PIXELS);
    const alpha = 4 * (Math.floor(y(values) / CELL_PIXELS) * width + column) + 3;
    if (column >= 0 && column < width) cells.data[alpha] = Math.max(cells.data[alpha] + INK_PER_POINT, LEAST_INK);
  }
  const stencil = element("canvas", { width, height }).getContext("2d");
  stencil.putImageData(cells, 0, 0);
  Object.assign(stencil, { globalCompositeOperation: "source-in", fillStyle: colour }).fillRect(0, 0, width, height);
  Object.assign(pen, { imageSmoothingEnabled: false, globalAlpha: 1 });
  pen.drawImage(stencil.canvas, 0, 0, width * CELL_PIXELS, height * CELL_PIXELS);
}
