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
    Binding("w", "weights", "Weights", tooltip="Choose a point by weights"),
    Binding("l", "limits", "Limits", tooltip="Narrow the front by limits"),
    Binding("i", "evaluate", "Evaluate", tooltip="Evaluate a plan of your own", show=False),
    Binding("m", "compare", "Compare", tooltip="Measure this job against another", show=False),
    Binding("e", "export", "Export", tooltip="Export the front"),
]
VIEW_KEYS = [
    Binding("v", "switch_plot", "View", tooltip="Switch between scatter plot and parallel coordinates"),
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

# Actions that need a job, and what they need of it.
REQUIREMENTS: dict[str, Callable[[Job], bool]] = {
    "delete_job": lambda _: True,
    "page": lambda _: True,
    "cancel_job": lambda job: job.status in ACTIVE,
    "resume_job": lambda job: job.status in RESUMABLE,
    "evaluate": lambda _: True,
    "compare": lambda job: job.point_count > 0,
    "export": lambda job: job.point_count > 0,
    "switch_plot": lambda job: len(job.objectives) > 2,
    **dict.fromkeys(
        ["knee", "weights", "limits", "turn_axis", "step", "sort_next", "sort_reverse"], lambda job: job.point_count > 1
    ),
}
