"""Every tool, in the order and the words in which hosts see it."""

from moserve.tools import choosing, comparing, evaluating, explaining, exporting, jobs, problems, results, watching
from moserve.tools.toolbox import Tool

INSTRUCTIONS = """\
moserve solves decisions with conflicting objectives. It returns the Pareto front (every best trade-off), a solution \
for each point, and a proof.
1. Start with describe, kind model: it teaches a small Python in which any plan is a few lines over the user's CSV or \
xlsx tables, and the answer is a table. inspect_problem on such a file shows its columns. Kind milp takes a linear \
model variable by variable; assignment, knapsack, path, stochastic_knapsack, two_stage_knapsack, vrptw, orienteering \
and covering_tour are far faster where they fit. There may be up to 8 objectives.
2. solve takes a problem or a file path and returns a job. If it is still running, call get_job with wait_s.
3. choose picks a point and gives its plan. get_front lists the points, get_solution gives the plan behind any, \
plot draws them, and export writes a workbook or one plan.
4. For "what if?", solve with from_job and change. For "why?" and "why not?", explain.
Status complete means proven. For stopped, gap is a certificate: every true trade-off is matched by a returned point \
to within gap * gap_scale on each objective, as gap_summary says in words. For a large problem or 4 or more \
objectives, ask for a gap such as 0.02.\
"""


TOOLS = (
    Tool(
        problems.describe,
        "Describe problem kinds",
        "List the kinds of problem, file formats and examples. With a kind: its JSON Schema, an example, methods and "
        "limits. Call this first.",
        is_read_only=True,
    ),
    Tool(
        problems.inspect_problem,
        "Check a problem",
        "Validate a problem, unsolved: its sizes, objectives, warnings, method, and tables as read.",
        is_read_only=True,
    ),
    Tool(
        jobs.solve,
        "Solve a problem",
        "Find the Pareto front of a problem or a file. Returns the job when it ends, or after wait_s. "
        "It runs as long as this server does, and is kept until delete_job. A what-if is from_job with change, add, "
        "keep or avoid.",
    ),
    Tool(
        jobs.get_job,
        "Get a job",
        "A job's status, certified gap, objective ranges and a few points. wait_s waits for its end.",
        is_read_only=True,
    ),
    Tool(jobs.list_jobs, "List jobs", "All stored jobs, newest first.", is_read_only=True),
    Tool(jobs.cancel_job, "Cancel a job", "Stop a job. It keeps its points for resume_job."),
    Tool(
        jobs.resume_job,
        "Resume a job",
        "Go on with a stopped job for another time_limit_s. A gap that it has reached is dropped, unless one is given.",
    ),
    Tool(jobs.delete_job, "Delete a job", "Stop a job, and remove it and its points for good.", is_destructive=True),
    Tool(
        results.get_front,
        "List a job's points",
        "A page of points, without solutions. total counts those within the limits; spread gives an overview.",
        is_read_only=True,
    ),
    Tool(
        results.get_solution,
        "Get a point's solution",
        "One point's solution, with tables that explain it.",
        is_read_only=True,
    ),
    Tool(
        choosing.choose,
        "Choose a point",
        "Pick one point by weights, a target or an order; else the knee (the balanced compromise). Returns its "
        "solution, and what its neighbours would gain and cost. Only refine_s changes the job.",
    ),
    Tool(
        explaining.explain,
        "Explain a job",
        "Alone: the decisions that all, some and no good plans take. With point_id: the limits that bind it; with "
        "other_point_id too: what differs; with keep, avoid or add: why not, as the nearest plan that obeys. For an "
        "infeasible job: the least that must give.",
        is_read_only=True,
    ),
    Tool(
        evaluating.evaluate,
        "Evaluate a solution",
        "Check your own plan: what it breaks, its values, and a solution that beats it or the proof that none does.",
        is_read_only=True,
    ),
    Tool(
        comparing.compare,
        "Compare jobs",
        "Measure jobs against their pooled front: hypervolume, additive epsilon (a share of each range; 0 is best) "
        "and their share of it.",
        is_read_only=True,
    ),
    Tool(
        watching.watch_job,
        "Watch a job",
        "For live displays: the points removed, added and proven since a cursor, and the gap's history. "
        "Call again at once while more is true.",
        is_read_only=True,
    ),
    Tool(
        exporting.export,
        "Export a front",
        "Write the front to .xlsx, .json or .csv, plots to .svg or .png, or an interactive .html page. With point_id: "
        "that one plan, ready to print.",
        is_destructive=True,
    ),
    Tool(
        exporting.plot,
        "Plot a job",
        "A picture of the front and any bound, or of one plan. It writes no file.",
        is_read_only=True,
    ),
    Tool(
        problems.generate,
        "Generate a problem",
        "A seeded random problem. A large one goes to a file.",
        is_destructive=True,
    ),
)
