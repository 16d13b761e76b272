// The page as an MCP App: it follows the job of the call that it was opened for, and tells the model what is picked.

const APPS_VERSION = "2026-01-26";
const CHANGES_PER_CALL = 10_000;
const POLLING_MS = 700;
const SETTLING_MS = 250;
const CACHED_PLANS = 20;
const SEVERAL_FRONTS = "This job has a front for each node, so there is no one front to show.";
const session = { given: {}, context: {}, isOpen: true, telling: null };
const fetchedPlans = new Map();

async function follow(jobId, chosenId) {
  update({ planOf: (point) => fetchPlan(jobId, point) });
  let cursor;
  while (session.isOpen) {
    const changes = await callTool("watch_job", { job_id: jobId, limit: CHANGES_PER_CALL, ...(cursor && { cursor }) });
    if (changes.targets) return update({ job: changes.job, notice: SEVERAL_FRONTS });
    update({ notice: null });
    receive(changes);
    if (!cursor) adoptLimits(session.given.limits);
    if (!state.isTouched && pointsById.has(chosenId)) update({ picked: pointsById.get(chosenId) });
    cursor = changes.cursor;
    if (changes.more) continue;
    if (!isActive(changes.job)) return;
    await new Promise((resolve) => setTimeout(resolve, POLLING_MS));
  }
}

// Those of the call, so that the page shows the points that the model was told of.
function adoptLimits(given) {
  if (!Array.isArray(given)) return;
  const endsOf = ({ name }) => {
    const stated = (side) => given.filter((limit) => limit.objective === name).flatMap((limit) => limit[side] ?? []);
    const tightest = (side, pick) => (stated(side).length ? pick(...stated(side)) : undefined);
    return { min: tightest("min", Math.max), max: tightest("max", Math.min) };
  };
  update({ limits: state.objectives.map(endsOf) });
}

async function fetchPlan(jobId, point) {
  if (!fetchedPlans.has(point)) {
    fetchedPlans.set(point, await callTool("get_solution", { job_id: jobId, point_id: point.id, whole: true }));
    if (fetchedPlans.size > CACHED_PLANS) fetchedPlans.delete(fetchedPlans.keys().next().value);
  }
  return fetchedPlans.get(point);
}

// What is on show, in the terms of the tools' arguments.
function choiceMade() {
  const { job, objectives, selected, compared, picked, limits, weights } = state;
  const byName = (values) => Object.fromEntries(objectives.map(({ name }, k) => [name, values[k]]));
  const stated = limits.map((ends, k) => ({ objective: objectives[k].name, ...ends }));
  return {
    job_id: job.job_id,
    point_id: selected?.id,
    values: selected ? byName(selected.values) : undefined,
    other_point_id: compared && compared !== selected ? compared.id : undefined,
    limits: isLimited() ? stated.filter(({ min, max }) => (min ?? max) !== undefined) : undefined,
    weights: picked || isBalanced() ? undefined : byName(weights),
  };
}

function tellModel() {
  const choice = JSON.stringify(choiceMade());
  const outcome = state.selected ? `point ${state.selected.id}` : "no point";
  const what = state.picked ? `picked ${outcome}` : `set limits and weights that lead to ${outcome}`;
  const content = [{ type: "text", text: `In the explorer, the user has ${what}: ${choice}` }];
  return askHost("ui/update-model-context", { content, structuredContent: JSON.parse(choice) });
}

async function usePlan() {
  const { job, objectives, selected } = state;
  const values = objectives.map((objective, k) => `${labelOf(objective)}: ${valueText(selected, k)}`).join("; ");
  const content = [{ type: "text", text: `I pick point ${selected.id} of job ${job.job_id} (${values}).` }];
  const { isError } = await askHost("ui/message", { role: "user", content });
  update({ notice: isError ? `That was not sent. Say in the chat that you pick point ${selected.id}.` : null });
}

function adoptContext(changes) {
  const { theme, styles, displayMode = "inline", availableDisplayModes } = Object.assign(session.context, changes);
  for (const [name, value] of Object.entries(styles?.variables ?? {})) rootStyle.setProperty(name, value ?? "");
  document.documentElement.dataset.display = displayMode;
  const mode = displayMode === "fullscreen" ? "inline" : "fullscreen";
  Object.assign(byId("expand"), {
    hidden: !availableDisplayModes?.includes(mode),
    textContent: mode === "inline" ? "Leave full screen" : "Full screen",
    onclick: () =>
      askHost("ui/request-display-mode", { mode }).then((set) => adoptContext({ displayMode: set.mode }), showFault),
  });
  setTheme(theme ?? "");
}

const showFault = (error) => update({ notice: error.message });

async function openResult(answer) {
  const result = resultOf(answer);
  await follow(result.job_id ?? session.given.job_id, result.point?.id);
}

async function connect() {
  const { hostCapabilities, hostContext } = await askHost("ui/initialize", {
    protocolVersion: APPS_VERSION,
    appInfo: { name: "moserve explorer", version: "1" },
    appCapabilities: { availableDisplayModes: ["inline", "fullscreen"] },
  });
  adoptContext(hostContext);
  byId("use").hidden = !hostCapabilities?.message;
  notifyHost("ui/notifications/initialized");
  const reportSize = () =>
    notifyHost("ui/notifications/size-changed", { width: innerWidth, height: Math.ceil(document.body.offsetHeight) });
  new ResizeObserver(reportSize).observe(document.body);
}

hostHandlers
  .set("ui/notifications/tool-input", (input) => (session.given = input.arguments ?? {}))
  .set("ui/notifications/tool-result", (answer) => openResult(answer).catch(showFault))
  .set("ui/notifications/tool-cancelled", () => update({ notice: "The call was cancelled." }))
  .set("ui/notifications/host-context-changed", adoptContext)
  .set("ui/resource-teardown", () => (session.isOpen = false));
byId("use").onclick = () => usePlan().catch(showFault);

watch(["selected"], () => (byId("use").disabled = !state.selected));
watch(["selected", "compared", "limits", "weights", "isTouched"], () => {
  clearTimeout(session.telling);
  // A host need not take context, and the page is as useful without.
  if (state.isTouched) session.telling = setTimeout(() => tellModel().catch(() => {}), SETTLING_MS);
});
update({ notice: "Waiting for the job…" });
connect().catch(showFault);
