"""The main screen's keys. The footer, the help and the command palette are all made from these."""

from collections.abc import Callable

from textual.binding import Binding

from schemas.jobs import ACTIVE, RESUMABLE, Job

PAGES = {"front": "Front", "points": "Points", "solution": "Solution", "progress": "Progress", "jobs": "Jobs"}

JOB_KEYS = [
    Binding("n", "new_job", "New", tooltip="Solve a file or an example"),
    Binding("c", "cancel_job", "Cancel", tooltip="Cancel the job, keeping its points"),
    Binding("r", "resume_job", "Resume", tooltip="Resume the job from its points"),
    Binding("d,delete", "delete_job", "Delete", tooltip="Delete the job", show=False, key_display="d"),
]
DECISION_KEYS = [
    Binding("k", "knee", "Knee", tooltip="Jump to the knee, the balanced compromise"),
    Binding("w", "choose", "Choose", tooltip="Choose a point by weights, priorities or a target"),
    Binding("l", "limits", "Limits", tooltip="Narrow the front by limits"),
    Binding(
        "a", "explain", "Explain", tooltip="Ask what plans share, what binds or differs, why not, or what must give"
    ),
    Binding("p", "pin", "Pin", tooltip="Pin the point, to ask what differs from it", show=False),
    Binding("f", "what_if", "What if", tooltip="Solve again with a change, for the job or around the point"),
    Binding("o", "switch_job", "Before/after", tooltip="Go from a what-if to its original job, and back"),
    Binding("i", "evaluate", "Evaluate", tooltip="Evaluate a plan of your own", show=False),
    Binding("m", "compare", "Compare", tooltip="Measure this job against another", show=False),
    Binding("e", "export", "Export", tooltip="Export the front, or the selected plan"),
]
VIEW_KEYS = [
    Binding("v", "switch_plot", "View", tooltip="Switch between scatter plot and parallel coordinates"),
    Binding("b", "backdrop", "Backdrop", tooltip="Hide or show the bound, and the front before a what-if", show=False),
    Binding("x", "turn_axis(0)", "X axis", tooltip="Put another objective on the horizontal axis", show=False),
    Binding("y", "turn_axis(1)", "Y axis", tooltip="Put another objective on the vertical axis", show=False),
    Binding("left_square_bracket", "step(-1)", "Previous", tooltip="Select the table's previous point", show=False),
    Binding("right_square_bracket", "step(1)", "Next", tooltip="Select the table's next point", show=False),
    Binding("s", "sort_next", "Sort", tooltip="Sort the table by the next objective", show=False),
    Binding("S", "sort_reverse", "Reverse", tooltip="Reverse the table's order", show=False),
    *(
        Binding(str(number), f"page('{page}')", title, tooltip=f"Go to {title}", show=False)
        for number, (page, title) in enumerate(PAGES.items(), 1)
    ),
]
GENERAL_KEYS = [
    Binding("t", "app.toggle_dark", "Theme", tooltip="Switch between the light and the dark theme", show=False),
    Binding("question_mark", "help", "Help", tooltip="Show the keys and the terms"),
    Binding("q", "app.quit", "Quit", tooltip="Quit, asking first if jobs started here are running"),
]
ALL_KEYS = [*JOB_KEYS, *DECISION_KEYS, *VIEW_KEYS, *GENERAL_KEYS]
SPARE_ACTIONS = ("knee", "switch_job", "switch_plot")  # a narrow footer leaves them to the help

# Actions that need a job, and what they need of it.
REQUIREMENTS: dict[str, Callable[[Job], bool]] = {
    "delete_job": lambda _: True,
    "page": lambda _: True,
    "cancel_job": lambda job: job.status in ACTIVE,
    "resume_job": lambda job: job.status in RESUMABLE,
    "evaluate": lambda job: bool(job.objectives),
    "what_if": lambda job: bool(job.objectives),
    "switch_job": lambda job: job.from_job is not None,
    "explain": lambda job: job.point_count > 0 or job.status == "infeasible",
    "backdrop": lambda job: len(job.objectives) > 1,
    "compare": lambda job: job.point_count > 0,
    "export": lambda job: job.point_count > 0,
    "switch_plot": lambda job: len(job.objectives) > 2,
    "choose": lambda job: job.point_count > (job.status == "complete"),  # it can search on around a single point
    **dict.fromkeys(
        ["knee", "limits", "pin", "turn_axis", "step", "sort_next", "sort_reverse"], lambda job: job.point_count > 1
    ),
}
