// What differs between two plans' tables.

// The tables of both plans, paired by title. Where a plan lacks one, it gets an empty one.
function pairedTables(ours, theirs) {
  const unpaired = [...theirs];
  const partnerOf = (table) => {
    const place = unpaired.findIndex(({ title }) => title === table.title);
    return place < 0 ? { ...table, rows: [] } : unpaired.splice(place, 1)[0];
  };
  const pairs = ours.map((table) => [table, partnerOf(table)]);
  return [...pairs, ...unpaired.map((table) => [{ ...table, rows: [] }, table])];
}

// For each row of the table, which of its cells the other table does not share.
function differingCells(table, other) {
  const places = table.columns.map((name, k) => (other.columns[k] === name ? k : other.columns.indexOf(name)));
  const looksOf = ({ rows }, columns) => rows.map((row) => columns.map((k) => cellText(row[k])));
  const [ours, theirs] = [looksOf(table, [...places.keys()]), looksOf(other, places)];
  const width = keyWidth(ours, theirs, places.length);
  const partners = Map.groupBy(theirs, (row) => JSON.stringify(row.slice(0, width)));
  return ours.map((row) => {
    const partner = partners.get(JSON.stringify(row.slice(0, width)))?.pop();
    return row.map((look, k) => look !== partner?.[k]);
  });
}

// How many leading columns it takes to tell the rows of each table apart.
function keyWidth(ours, theirs, columnCount) {
  const areDistinct = (rows, width) =>
    new Set(rows.map((row) => JSON.stringify(row.slice(0, width)))).size === rows.length;
  let width = 1;
  while (width < columnCount && !(areDistinct(ours, width) && areDistinct(theirs, width))) width++;
  return width;
}

function cellText(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  return typeof value === "number" ? figure(value) : printable(value ?? "");
}
