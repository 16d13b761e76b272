// A plan's tables.

const FIRST_ROWS = 100;
const MOST_SHARED_DECIMALS = 3; // a column that needs more mixes sizes, and then each number has its own
const LONGEST_UNWRAPPED = 16; // letters
const [FIRST_YEAR, LAST_YEAR] = [1900, 2100];

// How a column is shown, by the rules of schemas/columns.py.
function columnOf(cells, isFirst) {
  const numbers = cells.filter((value) => typeof value === "number");
  const decimals = decimalsOf(numbers);
  const isLabel = !decimals && (isFirst || numbers.every((number) => number >= FIRST_YEAR && number <= LAST_YEAR));
  const textOf = (value) => {
    if (typeof value !== "number") return cellText(value);
    const text = figure(value, decimals > MOST_SHARED_DECIMALS ? decimalsOf([value]) : decimals);
    return isLabel ? text.replaceAll(",", "") : text;
  };
  return { align: 2 * numbers.length > cells.filter((value) => value !== null).length ? "" : "text", textOf };
}

// `differing` marks cells, row by row.
function planTable({ columns, rows }, differing = []) {
  if (!rows.length) return element("p", { className: "quiet" }, "None");
  const styles = columns.map((_, k) => columnOf(rows.map((row) => row[k]), k === 0));
  const rowOf = (row, i) => {
    const cellOf = ({ align, textOf }, k) => {
      const text = textOf(row[k]);
      const looks = [align, text.length <= LONGEST_UNWRAPPED && "short", differing[i]?.[k] && "differs"];
      return element("td", { className: looks.filter(Boolean).join(" ") }, text);
    };
    return element("tr", {}, ...styles.map(cellOf));
  };
  const headings = columns.map((name, k) => element("th", { className: styles[k].align }, printable(name)));
  const table = element("table", {}, ...tableOf(headings, rows.slice(0, FIRST_ROWS).map(rowOf)));
  const more = element("button", { hidden: rows.length <= FIRST_ROWS }, `Show all ${figure(rows.length)} rows`);
  more.onclick = () => {
    rows.forEach((row, i) => i >= FIRST_ROWS && table.tBodies[0].append(rowOf(row, i)));
    more.remove();
  };
  return element("div", { className: "scrolling" }, table, more);
}

// Tables for a solution that came without any, whatever its kind.
function bareTables(fields, title = "Solution") {
  const isNested = (value) => typeof value === "object" && value !== null;
  const flat = (value) => (isNested(value) ? JSON.stringify(value) : value);
  if (Array.isArray(fields)) {
    const rows = fields.map((entry) => (Array.isArray(entry) ? entry : [entry]).map(flat));
    return [{ title, columns: Array(rows.reduce((most, row) => Math.max(most, row.length), 0)).fill(""), rows }];
  }
  const entries = Object.entries(fields);
  const rows = entries.filter(([, value]) => !isNested(value));
  const inner = entries.filter(([, value]) => isNested(value)).flatMap(([name, value]) => bareTables(value, name));
  return rows.length || !inner.length ? [...inner, { title, columns: ["name", "value"], rows }] : inner;
}
