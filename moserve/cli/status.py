"""Exit statuses."""

OK = 0  # there is an answer, even if it is partial or "infeasible"
ERROR = 1
BAD_USAGE = 2
INTERRUPTED = 130


class CommandError(Exception):
    """Ends the command with ERROR and this message."""


def status_after(job_status: str, was_interrupted: bool) -> int:
    return INTERRUPTED if was_interrupted else ERROR if job_status == "failed" else OK
