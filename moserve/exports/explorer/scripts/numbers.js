// Numbers as people write them, by the rules of schemas/text.py.

const NOTHING = 1e-9; // a smaller value is a solver's noise
const [SHORTEST, LONGEST] = [1e-6, 1e16]; // beyond these, an exponent reads better than the zeros
const [SHORT_DECIMALS, SHORT_DIGITS] = [3, 6]; // a number within either is shown in full
const [ROUNDED_DECIMALS, ROUNDED_DIGITS] = [2, 4]; // any other keeps at least both
const MOST_DECIMALS = 15;
const formats = [];

const magnitudeOf = (value) => Math.floor(Math.log10(Math.abs(value)));
const rounded = (value, decimals) => Number(value.toFixed(decimals));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

function decimalsFor(value) {
  if (Number.isInteger(value) || Math.abs(value) < NOTHING) return 0;
  const clean = Number(value.toPrecision(15));
  const most = Math.max(SHORT_DECIMALS, SHORT_DIGITS - 1 - magnitudeOf(value));
  for (let decimals = 0; decimals <= most; decimals++) if (rounded(clean, decimals) === clean) return decimals;
  return Math.max(ROUNDED_DECIMALS, ROUNDED_DIGITS - 1 - magnitudeOf(value));
}

function figure(value, decimals) {
  const size = Math.abs(value);
  if (size >= LONGEST) return Number(value.toPrecision(10)).toExponential();
  if (decimals === undefined) {
    if (size >= NOTHING && size < SHORTEST) return Number(value.toPrecision(3)).toExponential();
    const text = figure(value, decimalsFor(value));
    return text.includes(".") ? text.replace(/\.?0+$/, "") : text;
  }
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals, signDisplay: "negative" };
  // Intl would round 2.675 up, although that float is a little less.
  return (formats[decimals] ??= new Intl.NumberFormat("en", digits)).format(rounded(value, decimals));
}

// The decimals that suit a whole column: short numbers stay exact, and only noise turns into 0.
function decimalsOf(column) {
  let [decimals, smallest, largest] = [0, Infinity, 0];
  for (const value of column) {
    const [size, own] = [Math.abs(value), decimalsFor(value)];
    if (!own || rounded(size, own) === Number(size.toPrecision(15))) decimals = Math.max(decimals, own);
    else [smallest, largest] = [Math.min(smallest, size), Math.max(largest, size)];
  }
  if (!largest) return decimals;
  decimals = Math.max(decimals, decimalsFor(largest), 1 - magnitudeOf(smallest));
  while (decimals && column.every((value) => rounded(value, decimals) === rounded(value, decimals - 1))) decimals--;
  return decimals;
}

// For each objective, decimals with which no two points look equal.
function tellingDecimals(rows, count) {
  const decimals = Array.from({ length: count }, (_, k) => decimalsOf(rows.map((row) => row[k])));
  for (;;) {
    const [seen, blurred] = [new Map(), new Set()];
    for (const row of rows) {
      const look = row.map((value, k) => Math.round(value * 10 ** decimals[k])).join();
      seen.get(look)?.forEach((value, k) => value !== row[k] && decimals[k] < MOST_DECIMALS && blurred.add(k));
      seen.set(look, row);
    }
    if (!blurred.size) return decimals;
    for (const k of blurred) decimals[k]++;
  }
}

const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

function duration(seconds) {
  if (seconds < 60) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  return `${Math.floor(Math.round(seconds) / 60)} min ${Math.round(seconds) % 60} s`;
}

// About so many round values from low to high, each with its label. None has more decimals than the data.
function ticksBetween(low, high, mostDecimals, count) {
  const rough = Math.max((high - low) / count, 10 ** -mostDecimals);
  const step = [1, 2, 5, 10].map((factor) => factor * 10 ** magnitudeOf(rough)).find((size) => size >= rough);
  const [first, decimals] = [Math.ceil(low / step), clamp(-magnitudeOf(step), 0, MOST_DECIMALS)];
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
  return values.map((value) => ({ value, label: figure(value, decimals) }));
}
