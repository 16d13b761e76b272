// The job's name and standing, and which parts of the page have something to show.

const USELESS_GAP = 1;

const isActive = (job) => job.status === "queued" || job.status === "running";

// Rounded up, so that it claims no more than is proven.
function gapPhrase({ gap }) {
  if (gap === null) return "no gap certified";
  if (gap >= USELESS_GAP) return "nothing useful is proven yet";
  const percent = gap.toLocaleString("en", { style: "percent", maximumSignificantDigits: 3, roundingMode: "ceil" });
  return `certified gap ${percent.replace("%", " %")}`;
}

function showHeader() {
  const { job, points } = state;
  const standing = job.stop_reason ? `${job.status} (${job.stop_reason.replace("_", " ")})` : job.status;
  const proof = job.status === "complete" ? "proven" : points.length && gapPhrase(job);
  const facts = [
    counted(job.point_count, "point") + (job.goal === "front" ? "" : ` for the goal ${job.goal}`),
    proof,
    `${job.kind} by ${job.method}`,
    duration(job.elapsed_s),
    `job ${job.job_id}`,
  ];
  byId("name").textContent = printable(job.name);
  Object.assign(byId("status"), { hidden: false, className: `badge ${job.status}`, textContent: standing });
  byId("facts").textContent = facts.filter(Boolean).join(" · ");
}

function showNotices() {
  const { job, points, notice } = state;
  const emptiness =
    job && !points.length && !notice && (isActive(job) ? "No point has been found yet." : "The job has no points.");
  const certificate = job?.gap < USELESS_GAP && job.gap_summary;
  const remarks = job ? [job.message, job.scope, job.summary, certificate, ...(job.warnings ?? [])] : [];
  const texts = [notice, emptiness, ...remarks].filter(Boolean);
  if (byId("notices").textContent === texts.map(printable).join("")) return; // or a screen reader would repeat them
  byId("notices").replaceChildren(...texts.map((text) => element("p", { className: "notice" }, printable(text))));
}

function showParts() {
  const { points, objectives, bound } = state;
  const hasPlots = objectives.length > 1 && (points.length > 1 || Boolean(bound?.length));
  Object.assign(document.querySelector("main"), { hidden: !points.length }).classList.toggle("lone", !hasPlots);
  byId("front").hidden = !hasPlots;
  for (const id of ["limits-card", "weights-card", "compare"]) byId(id).hidden = points.length < 2;
}

watch(["job"], showHeader);
watch(["job", "notice"], showNotices);
watch(["points", "bound"], showParts);
