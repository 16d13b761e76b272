// Moving over the front by keys.

const PAGE_SHARE = 0.1;

// Moves the selection so many places towards the greater values of objective k.
function stepAlong(k, steps) {
  const line = state.inside.toSorted(orderBy(state.objectives, k));
  const place = line.indexOf(state.selected) + steps * signOf(state.objectives[k]);
  if (line.length) pick(line[clamp(place, 0, line.length - 1)]);
}

// For a plot of objective y against objective x.
function moveByKey(event, x, y) {
  const page = Math.ceil(state.inside.length * PAGE_SHARE);
  const move = {
    ArrowLeft: [x, -1],
    ArrowRight: [x, 1],
    ArrowDown: [y, -1],
    ArrowUp: [y, 1],
    PageDown: [x, -page],
    PageUp: [x, page],
    Home: [x, -Infinity],
    End: [x, Infinity],
  }[event.key];
  if (!move || event.altKey || event.metaKey) return;
  event.preventDefault();
  stepAlong(...move);
}

document.onkeydown = (event) => {
  if (!state.job || event.ctrlKey || event.metaKey || event.altKey || event.target.matches("select, [type=text]"))
    return;
  ({ k: balance, c: toggleComparison, escape: clearLimits })[event.key.toLowerCase()]?.();
};
