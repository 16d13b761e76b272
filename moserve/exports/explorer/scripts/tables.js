// A plan's tables.

const FIRST_ROWS = 100;

// `differing` marks cells, row by row.
function planTable({ columns, rows }, differing = []) {
  if (!rows.length) return element("p", { className: "quiet" }, "None");
  const styles = columns.map((_, k) => {
    const numbers = rows.map((row) => row[k]).filter((value) => typeof value === "number");
    const isMixed = columns[k] === "value"; // of unlike things, so no decimals suit them all
    return { align: numbers.length ? "" : "text", decimals: isMixed ? undefined : decimalsOf(numbers) };
  });
  const rowOf = (row, i) => {
    const cellOf = ({ align, decimals }, k) =>
      element("td", { className: differing[i]?.[k] ? `${align} differs` : align }, cellText(row[k], decimals));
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
