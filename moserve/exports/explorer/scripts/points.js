// The table of the points within the limits, a page at a time.

const PAGE_SIZE = 10;
const listing = { rows: [], page: 0, sortedBy: 0, isReversed: false };

function sortPoints() {
  listing.rows = state.inside.toSorted(orderBy(state.objectives, listing.sortedBy));
  if (listing.isReversed) listing.rows.reverse();
}

function sortHeading(objective, k) {
  const isRising = signOf(objective) > 0 !== listing.isReversed;
  const [ariaSort, arrow] =
    k !== listing.sortedBy ? [null, ""] : isRising ? ["ascending", "\xa0↑"] : ["descending", "\xa0↓"];
  const onclick = () => {
    Object.assign(listing, { isReversed: k === listing.sortedBy && !listing.isReversed, sortedBy: k });
    sortPoints();
    showPage(0);
    byId("points").querySelectorAll("button")[k].focus();
  };
  return element("th", { ariaSort }, element("button", { onclick }, labelOf(objective) + arrow));
}

function pointRow(point, i, page) {
  const cells = [
    element("td", { className: "text" }, point.id, point === state.knee ? quiet(" knee") : ""),
    ...point.values.map((_, k) => element("td", {}, valueText(point, k))),
    element("td", {}, point.proven ? "yes" : "no"),
  ];
  const isSelected = point === state.selected;
  const onkeydown = (event) => {
    const step = { ArrowUp: -1, ArrowDown: 1, Enter: 0, " ": 0 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    pickBy(event, listing.rows[listing.page * PAGE_SIZE + i + step] ?? point);
  };
  const className = isSelected ? "selected" : point === state.compared ? "compared" : "";
  const tabIndex = isSelected || (!i && !page.includes(state.selected)) ? 0 : -1;
  return element("tr", { className, tabIndex, onkeydown, onclick: (event) => pickBy(event, point) }, ...cells);
}

function showPage(page) {
  const [table, last] = [byId("points"), Math.max(Math.ceil(listing.rows.length / PAGE_SIZE) - 1, 0)];
  const hadFocus = table.tBodies[0]?.contains(document.activeElement);
  listing.page = clamp(page, 0, last);
  const rows = listing.rows.slice(listing.page * PAGE_SIZE, (listing.page + 1) * PAGE_SIZE).map(pointRow);
  const headings = state.objectives.map(sortHeading);
  table.replaceChildren(
    ...tableOf([element("th", { className: "text" }, "point"), ...headings, element("th", {}, "proven")], rows),
  );
  if (hadFocus) rows.find((row) => row.tabIndex === 0)?.focus({ preventScroll: true });
  byId("place").textContent = `page ${figure(listing.page + 1)} of ${figure(last + 1)}`;
  byId("back").disabled = listing.page === 0;
  byId("forward").disabled = listing.page === last;
}

byId("back").onclick = () => showPage(listing.page - 1);
byId("forward").onclick = () => showPage(listing.page + 1);

watch(["inside"], sortPoints);
watch(["inside", "selected", "compared"], () => showPage(Math.floor(listing.rows.indexOf(state.selected) / PAGE_SIZE)));
