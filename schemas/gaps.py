"""A certified gap in words. Every figure is rounded up, so that none claims more than is proven."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, Context, Decimal

from schemas.jobs import ACTIVE, Job, JobSummary, ObjectiveRange
from schemas.text import full_figure, with_unit

USELESS_GAP = 1.0  # a whole range: from here on, the certificate rules out nothing that matters
NOTHING_USEFUL = "nothing useful is proven yet"

_UPWARDS = Context(prec=3, rounding=ROUND_CEILING)


def gap_figure(gap: float | None) -> str:
    """For a column or a title that already says what it is."""
    if gap is None:
        return "none yet"
    return "nothing useful" if gap >= USELESS_GAP else f"{_product(gap, 100)} %"


def gap_phrase(gap: float | None, is_active: bool) -> str:
    if gap is None:
        return "no gap certified yet" if is_active else "no gap certified"
    return NOTHING_USEFUL if gap >= USELESS_GAP else f"{'gap' if is_active else 'certified gap'} {gap_figure(gap)}"


def gap_of(job: JobSummary) -> str:
    return gap_phrase(job.gap, job.status in ACTIVE)


def amounts_of(job: Job) -> str | None:
    """The gap in units, to go with `gap_of`."""
    return job.gap_summary if job.gap and job.gap < USELESS_GAP else None


def gap_summary(
    gap: float | None, scale: Sequence[float] | None, objectives: Sequence[ObjectiveRange], is_limited: bool
) -> str | None:
    """The certificate as a sentence, unless the gap is 0 or there is none."""
    if not gap or not scale:
        return None
    if gap >= USELESS_GAP:
        return f"{NOTHING_USEFUL.capitalize()}."
    *others, last = (
        f"{with_unit(_product(gap, size), objective.unit)} in {objective.name}"
        for size, objective in zip(scale, objectives, strict=True)
    )
    plan = "efficient plan within the limits" if is_limited else "plan"  # one that a hidden plan beats is not covered
    return f"No {plan} is better by more than {', '.join(others)}{' and ' if others else ''}{last}."


def _product(gap: float, size: float) -> str:
    return full_figure(float(_UPWARDS.multiply(Decimal(str(gap)), Decimal(str(size)))))
