"""An answer of the tool `explain`, laid out for a person."""

from collections.abc import Iterator, Sequence

from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.text import Text

from moserve.cli.output import Parts, spaced, text_table, titled
from moserve.cli.streams import legible
from moserve.cli.terms import in_shell_terms
from schemas.explaining import Explanation, Relaxation
from schemas.jobs import Job
from schemas.numbers import Number
from schemas.text import figure, figure_rows, full_figure, signed_figure

MOST_ROWS = 15
MOST_WORDS = 40

Blocks = Iterator[RenderableType]


class ExplanationPage:
    """Each question fills its own fields of the answer, and whatever is filled is shown."""

    def __init__(self, job: Job, answer: Explanation, is_whole: bool) -> None:
        self._objectives, self._answer, self._is_whole = job.objectives, answer, is_whole

    def parts(self, plans: dict[str, list[Number]]) -> Parts:
        """`plans` has the values of those that are compared, by name."""
        blocks = [*self._common(), *self._binding(), *self._values(plans), *self._differences(), *self._repairs()]
        return [in_shell_terms(self._answer.summary), *spaced(blocks)]

    def _common(self) -> Blocks:
        answer = self._answer
        yield from self._words("In every plan", answer.always)
        rows = [[share.decision, share.share_in_words(), share.where] for share in answer.sometimes or ()]
        yield from self._table("In some plans", ["decision", "plans", "where"], rows, [1])
        yield from self._words("In no plan", answer.never)
        rows = [[each.decision, figure(each.min), figure(each.max)] for each in answer.ranges or ()]
        yield from self._table("Quantities", ["decision", "least", "most"], rows, [1, 2])

    def _binding(self) -> Blocks:
        answer = self._answer
        headers, rows = ["constraint", "limit"], [[u.constraint, u.limit_in_words()] for u in answer.binding or ()]
        if any(any((usage.gains or {}).values()) for usage in answer.binding or ()):
            headers.append("one more unit gains")
            rows = [
                [*row, u.gains_in_words(self._objectives)] for row, u in zip(rows, answer.binding or (), strict=True)
            ]
        yield from self._table("Limits that are met exactly", headers, rows)
        rows = [[u.constraint, figure(u.value), u.limit_in_words(), figure(u.slack)] for u in answer.slack or ()]
        yield from self._table("Limits with room", ["constraint", "value", "limit", "room"], rows, [1, 3])
        rows = [
            [objective.label() * (not i), family, figure(part)]
            for objective, contribution in zip(self._objectives, answer.breakdown or (), strict=False)
            for i, (family, part) in enumerate(contribution.parts.items())
        ]
        yield from self._table("What each objective is made of", ["objective", "part", "value"], rows, [2])

    def _values(self, plans: dict[str, list[Number]]) -> Blocks:
        if not plans or not (changes := self._answer.changes):
            return
        columns = zip(self._objectives, *figure_rows([*plans.values(), changes]), changes, strict=True)
        rows = [
            [objective.label(), before, after, *_judged(shown, change, objective.sign)]
            for objective, before, after, shown, change in columns
        ]
        yield text_table("Objectives", ["objective", *plans, "change", ""], rows, [1, 2, 3])

    def _differences(self) -> Blocks:
        answer = self._answer
        yield from self._words("Added", answer.added)
        yield from self._words("Removed", answer.removed)
        rows = [
            [each.decision, figure(each.before), figure(each.after), signed_figure(each.after - each.before)]
            for each in answer.changed or ()
        ]
        yield from self._table("Changed", ["decision", "before", "after", "change"], rows, [1, 2, 3])

    def _repairs(self) -> Blocks:
        for number, repair in enumerate(self._answer.repairs or (), 1):
            rows = [[relaxation.constraint, *_step(relaxation)] for relaxation in repair.relax]
            headers = ["constraint", "what to do", "new limit" * any(limit for *_, limit in rows)]
            yield from self._table(f"Repair {number}", headers, rows, [2])
        if (conflict := self._answer.conflict) and ", ".join(conflict) not in self._answer.summary:
            yield from self._words("In conflict", conflict)

    def _words(self, title: str, words: Sequence[str] | None) -> Blocks:
        if words:
            shown = words if self._is_whole else words[:MOST_WORDS]
            columns = Columns([Text(legible(word), overflow="fold") for word in shown], padding=(0, 3))
            yield titled(title, Padding(columns, (0, 1), expand=False), *_rest(len(words) - len(shown)))

    def _table(self, title: str, headers: list[str], rows: list[list[str]], numeric: Sequence[int] = ()) -> Blocks:
        if rows:
            shown = rows if self._is_whole else rows[:MOST_ROWS]
            yield Group(text_table(title, headers, shown, numeric), *_rest(len(rows) - len(shown)))


def _rest(count: int) -> list[Text]:
    return [Text(f" and {count:,} more, which --all lists", "dim")] if count else []


def _judged(shown: str, change: Number, sign: int) -> tuple[str, str]:
    if figure(change) == "0":
        return shown, ""
    return "+" * (change > 0) + shown, "worse" if change * sign > 0 else "better"


def _step(relaxation: Relaxation) -> tuple[str, str]:
    """With every digit, since a limit that is rounded might not be enough."""
    if relaxation.by is None:
        return "drop it", ""
    limit = relaxation.new_limit()
    return f"{relaxation.verb()} by {full_figure(relaxation.by)}", "" if limit is None else full_figure(limit)
