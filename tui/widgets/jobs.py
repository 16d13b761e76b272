"""The list of the store's jobs, whoever started them."""

from textual.content import Content
from textual.widgets import OptionList
from textual.widgets.option_list import Option

from schemas.gaps import USELESS_GAP, gap_figure
from schemas.jobs import JobSummary
from schemas.text import counted, printable
from schemas.tools import JobList
from tui.widgets.status import badge


class Jobs(OptionList):
    BORDER_TITLE = "Jobs"

    def __init__(self) -> None:
        super().__init__()
        self.jobs: dict[str, JobSummary] = {}

    def show(self, listing: JobList, followed: str | None) -> None:
        before, self.jobs = self.jobs, {job.job_id: job for job in listing.jobs}
        with self.prevent(OptionList.OptionHighlighted):
            if list(before) != list(self.jobs):
                self.set_options([Option(_prompt(job), job.job_id) for job in listing.jobs])
            else:
                for job in listing.jobs:
                    if job != before[job.job_id]:
                        self.replace_option_prompt(job.job_id, _prompt(job))
            self.highlighted = self.get_option_index(followed) if followed in self.jobs else None
        self.border_subtitle = f"newest {len(self.jobs)} of {listing.total:,}" if listing.total > len(self.jobs) else ""


def _prompt(job: JobSummary) -> Content:
    gap = job.gap and ("no proof" if job.gap >= USELESS_GAP else gap_figure(job.gap))  # the pane is narrow
    figures = counted(job.point_count, "point") + (f" · {gap}" if gap else "")
    return Content.assemble((printable(job.name), "bold"), "\n", badge(job, job.status), (f" {figures}", "dim"))
