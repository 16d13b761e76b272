// What the page shows. Views watch parts of it, and change it only through the functions here.

const EVEN_WEIGHT = 50;

const state = {
  job: null,
  objectives: [],
  points: [], // each is {id, values, proven}; best first on the first objective
  ranges: [],
  decimals: [],
  bound: null,
  limits: [], // {min, max} for each objective; either may be missing
  weights: [],
  inside: [], // the points within the limits
  knee: null, // of those
  picked: null, // by hand; otherwise the weights decide
  selected: null,
  compared: null,
  hovered: null,
  isZoomed: false,
  isTouched: false, // whether the person has made a choice yet
  notice: null,
  colours: null,
  planOf: null, // takes a point, and promises its plan, shaped like an answer of get_solution
};
const watchers = [];
const pointsById = new Map();

function watch(keys, react) {
  watchers.push({ keys, react });
}

function update(changes) {
  const before = { ...state };
  const hasChanged = (...keys) => keys.some((key) => state[key] !== before[key]);
  Object.assign(state, changes);
  const { points, objectives, limits, weights } = state;
  if (hasChanged("points")) {
    state.ranges = rangesOf(points, objectives);
    state.decimals = tellingDecimals(
      points.map((point) => point.values),
      objectives.length,
    );
    for (const key of ["compared", "hovered"]) if (!pointsById.has(state[key]?.id)) state[key] = null;
  }
  if (hasChanged("points", "limits")) {
    state.inside = pointsWithin(points, limits);
    state.knee = changes.knee ?? bestOf(state.inside, objectives);
    if (!state.inside.includes(state.picked)) state.picked = null;
  }
  if (hasChanged("inside", "weights", "picked")) {
    state.selected = state.picked ?? (isBalanced() ? state.knee : bestOf(state.inside, objectives, weights));
  }
  for (const { keys, react } of watchers) if (hasChanged(...keys)) react();
}

// Takes an answer of watch_job.
function receive({ job, removed = [], ids, values, proven, bound = null }, knee) {
  for (const id of removed) pointsById.delete(id);
  const provenIds = new Set(proven);
  ids.forEach((id, i) => {
    pointsById.set(id, Object.assign(pointsById.get(id) ?? { id }, { values: values[i], proven: provenIds.has(id) }));
  });
  const changes = { job, bound };
  if (!state.job) {
    const { objectives } = job;
    Object.assign(changes, { objectives, limits: objectives.map(() => ({})), weights: evenWeights(objectives) });
  }
  if (ids.length || removed.length) changes.points = [...pointsById.values()].sort(orderBy(job.objectives, 0));
  update(knee === undefined ? changes : { ...changes, knee: pointsById.get(ids[knee]) ?? null });
}

const evenWeights = (objectives) => objectives.map(() => EVEN_WEIGHT);
const isBalanced = () => state.weights.every((weight) => weight === state.weights[0]);
const isLimited = () => state.limits.some(({ min, max }) => (min ?? max) !== undefined);
const valueText = (point, k) => figure(point.values[k], state.decimals[k]);

const pick = (point) => update({ picked: point, isTouched: true });
const weigh = (weights) => update({ weights, picked: null, isTouched: true });
const balance = () => weigh(evenWeights(state.objectives));
const toggleComparison = () => update({ compared: state.compared ? null : state.selected });

// With Shift, the plan on show stays beside the new one.
function pickBy(event, point) {
  if (event.shiftKey) update({ compared: state.compared ?? state.selected });
  pick(point);
}

// Takes new limits by the positions of their objectives.
function limit(changed) {
  update({ limits: state.limits.map((old, k) => changed[k] ?? old), isTouched: true });
}

const clearLimits = () => limit(state.limits.map(() => ({})));

// A dragged range as a limit in round figures. A side that rules nothing out is left open.
function limitBetween(k, a, b, unitsPerPixel) {
  const places = Math.min(-magnitudeOf(unitsPerPixel), state.decimals[k]);
  const round = (value) => rounded(Math.round(value * 10 ** places) / 10 ** places, Math.max(places, 0));
  const [min, max, { low, high }] = [round(Math.min(a, b)), round(Math.max(a, b)), state.ranges[k]];
  return { min: min > low ? min : undefined, max: max < high ? max : undefined };
}
