// The selected point's plan, alone or beside another.

const BARE =
  "Tables for every plan would have taken too long, so this is the bare solution. Export the one point for its tables.";
let isFetching = false;

// The points on show, with the compared one first.
function shownPoints() {
  const { compared, selected } = state;
  return !selected ? [] : compared && compared !== selected ? [compared, selected] : [selected];
}

function showValues() {
  const [points, { objectives, ranges, decimals, selected, compared, knee }] = [shownPoints(), state];
  const isPair = points.length === 2;
  const remarks = [
    selected === knee && state.inside.length > 1 && "the knee",
    selected?.proven ? "proven" : "not proven",
  ];
  const title = isPair ? `Points ${compared.id} and ${selected.id}` : `Point ${selected?.id}`;
  byId("plan-title").replaceChildren(selected ? title : "No point is within the limits");
  if (points.length === 1) byId("plan-title").append(" ", quiet(remarks.filter(Boolean).join(", ")));
  Object.assign(byId("compare"), {
    textContent: compared ? "Stop comparing" : "Compare",
    disabled: !selected && !compared,
  });
  byId("only-label").hidden = !isPair;
  document.querySelector("main").classList.toggle("comparing", isPair);

  const meter = (objective, k) => {
    const bar = element("div", { title: "The longer, the nearer to the best on the front" });
    bar.style.setProperty("--share", `${100 * (1 - scaledValue(selected.values[k], ranges[k], objective))}%`);
    return element("td", { className: "meter", hidden: state.points.length < 2 }, bar);
  };
  const change = (objective, k) => {
    const amount = selected.values[k] - compared.values[k];
    const verdict = !amount ? "" : amount * signOf(objective) < 0 ? "better" : "worse";
    return element(
      "td",
      { className: verdict },
      amount ? `${figure(Math.abs(amount), decimals[k])} ${verdict}` : "same",
    );
  };
  const rowOf = (objective, k) => {
    const values = points.map((point) => element("td", {}, valueText(point, k)));
    const name = element("td", { className: "text" }, labelOf(objective));
    return element("tr", {}, name, ...values, (isPair ? change : meter)(objective, k));
  };
  const headings = isPair ? ["", ...points.map(pointName), "change"].map((text) => element("th", {}, text)) : [];
  byId("values").replaceChildren(selected ? element("table", {}, ...tableOf(headings, objectives.map(rowOf))) : "");
  if (compared && compared === selected) byId("values").append(hint("Now pick another point to set beside this one."));
}

const hint = (text) => element("p", { className: "hint" }, text);
const pointName = (point) => legendEntry(point === state.selected ? "selected" : "compared", `point ${point.id}`);

function onePlan({ details, solution, drawing }) {
  const tables = (details ?? bareTables(solution)).flatMap((table) => [
    element("h3", {}, printable(table.title)),
    planTable(table),
  ]);
  return [details ? "" : hint(BARE), drawing ? routeMap(drawing) : "", ...tables];
}

function twoPlans(plans, points) {
  const sideBySide = (make) => {
    const side = (className, i) => element("div", { className }, hint(pointName(points[i])), make(i));
    return element("div", { className: "pair" }, ...["compared", "selected"].map(side));
  };
  const areExplained = plans.every((plan) => plan.details);
  const pairs = pairedTables(...plans.map((plan) => (areExplained ? plan.details : bareTables(plan.solution))));
  const sections = pairs.flatMap((pair) => {
    const marks = [differingCells(pair[0], pair[1]), differingCells(pair[1], pair[0])];
    const count = Math.max(...marks.map((rows) => rows.filter((cells) => cells.includes(true)).length));
    const remark = count ? `${counted(count, "row")} ${count === 1 ? "differs" : "differ"}` : "the same in both";
    const heading = element("h3", {}, printable(pair[0].title), " ", quiet(remark));
    const tableOfSide = (i) => {
      const isKept = (_, row) => !byId("only").checked || marks[i][row].includes(true);
      return planTable({ ...pair[i], rows: pair[i].rows.filter(isKept) }, marks[i].filter(isKept));
    };
    return count || !byId("only").checked ? [heading, sideBySide(tableOfSide)] : [heading];
  });
  const maps = plans.every((plan) => plan.drawing) ? sideBySide((i) => routeMap(plans[i].drawing)) : "";
  return [areExplained ? "" : hint(BARE), maps, ...sections];
}

// One fetch at a time, so that a dragged slider does not queue up plans that nobody will see.
async function showPlans() {
  if (isFetching) return;
  const [points, box] = [shownPoints(), byId("plan")];
  box.ariaBusy = isFetching = true;
  try {
    const plans = await Promise.all(points.map(state.planOf));
    box.replaceChildren(...(plans.length === 2 ? twoPlans(plans, points) : plans.flatMap(onePlan)));
  } catch (error) {
    box.replaceChildren(hint(`The plan cannot be shown: ${printable(error.message)}`));
  }
  isFetching = false;
  const wanted = shownPoints();
  if (wanted.length !== points.length || wanted.some((point, i) => point !== points[i])) showPlans();
  else box.ariaBusy = false;
}

// In one column the plan lies above the limits and weights, which must not move under the pointer as it changes.
for (const id of ["limits-card", "weights-card"]) {
  byId(id).onpointerdown = () => {
    if (getComputedStyle(byId("plan-card")).position !== "static") return;
    byId("plan-card").style.height = `${byId("plan-card").offsetHeight}px`;
  };
}
document.onpointerup = document.onpointercancel = () => setTimeout(() => (byId("plan-card").style.height = ""));
byId("compare").onclick = toggleComparison;
byId("only").onchange = showPlans;

watch(["selected", "compared", "inside"], showValues);
watch(["selected", "compared", "colours"], showPlans);
