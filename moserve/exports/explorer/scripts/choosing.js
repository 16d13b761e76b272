// Picking a point, exactly as the tool `choose` does.

const SCORE_PRECISION = 1e12; // points that tie on paper must tie here

const signOf = (objective) => (objective.sense === "min" ? 1 : -1);

// Each objective's least and greatest value.
function rangesOf(points, objectives) {
  return objectives.map((_, k) => {
    let [low, high] = [Infinity, -Infinity];
    for (const { values } of points) {
      if (values[k] < low) low = values[k];
      if (values[k] > high) high = values[k];
    }
    return { low, high };
  });
}

// From 0, the best value of the range, to 1.
function scaledValue(value, { low, high }, objective) {
  return (objective.sense === "min" ? value - low : high - value) / (high - low || 1);
}

function pointsWithin(points, limits) {
  return limits.reduce(
    (kept, { min = -Infinity, max = Infinity }, k) => kept.filter(({ values }) => values[k] >= min && values[k] <= max),
    points,
  );
}

// Best first on objective k, with ties broken by the others in order.
function orderBy(objectives, k) {
  const signs = objectives.map(signOf);
  return (a, b) => {
    const j = a.values[k] === b.values[k] ? a.values.findIndex((value, i) => value !== b.values[i]) : k;
    return j < 0 ? 0 : (a.values[j] - b.values[j]) * signs[j];
  };
}

// The least weighted sum. Ties go to the least plain sum and then the least largest, so without weights it is the knee.
function bestOf(points, objectives, weights = []) {
  const [ranges, heaviest] = [rangesOf(points, objectives), Math.max(0, ...weights)];
  const scaled = (value, k) => scaledValue(value, ranges[k], objectives[k]);
  const scores = [
    (values) => (heaviest ? values.reduce((sum, value, k) => sum + scaled(value, k) * (weights[k] / heaviest), 0) : 0),
    (values) => values.reduce((sum, value, k) => sum + scaled(value, k), 0),
    (values) => Math.max(...values.map(scaled)),
  ];
  let tied = points;
  for (const score of scores) {
    const results = tied.map(({ values }) => Math.round(score(values) * SCORE_PRECISION));
    const least = results.reduce((a, b) => Math.min(a, b), Infinity);
    tied = tied.filter((_, i) => results[i] === least);
  }
  return tied.sort(orderBy(objectives, 0))[0] ?? null;
}
