"""Going through a table's rows for its summaries."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from functools import cached_property

import numpy as np

from moserve.formats.names import words_of
from moserve.formats.tables.amounts import is_number
from moserve.formats.tables.columns import Column, label_of
from moserve.formats.tables.summaries.evidence import Evidence, Rows, is_word
from moserve.formats.tables.summaries.labels import Label, summary_labels
from moserve.formats.tables.summaries.statistics import EXACT, Numbers, fit_of, group_totals, numbers_in
from moserve.formats.tables.summaries.verdicts import DATA, DOUBTFUL, SUMMARY, SUSPECT, Verdict, verdict_on
from moserve.formats.tables.vocabulary import RATINGS
from moserve.formats.workbooks.worksheet import Cell, Formula

LABEL_WITHIN, PROBED = 6, 4  # columns
FEWEST_GROUPED = 5  # rows, in which sums by group are more than chance
FEW_CASES = 3  # rows, such as Min, Max and Mean, which are scenarios if the table has no others
MOST_RATINGS = 20
MOST_MISSES = 20  # after so many, the labels are names, and only the table's end is looked at

Verdicts = defaultdict[Verdict, list[int]]


class Summaries:
    def __init__(
        self,
        columns: Sequence[Column],
        set_apart: Collection[int] = (),
        included: Collection[int] = (),
        skipped: Sequence[Column] = (),
    ) -> None:
        """Rows go by their positions. The user has declared some to be data, and has taken the `skipped` ones out."""
        labels = {i: label for i, label in sorted(_labels_in(columns).items()) if i not in included}
        is_only_cases = len(labels) == len(columns[0].cells) <= FEW_CASES
        self._rows, self._included = Rows(columns, {} if is_only_cases else labels, set_apart, skipped), included

    def verdicts(self) -> Verdicts:
        """The rows with each. Most rows are plainly data, and are not listed."""
        rows, found, misses = self._rows, Verdicts(list), Counter[str]()
        for i, label in rows.labels.items():
            if misses.total() > MOST_MISSES and i < max(rows.end, rows.count - MOST_MISSES):
                continue
            verdict = verdict_on(Evidence(rows, i))
            if misses[self.label_at(i)] and not (verdict is SUMMARY and label.is_total):  # a name that recurs
                verdict = SUSPECT if verdict is DOUBTFUL else DATA
            if verdict in (SUMMARY, DOUBTFUL):
                rows.set_aside(i)
            else:
                misses[self.label_at(i)] += 1
            found[verdict].append(i)
        if rows.end == rows.count > 2 and (last := rows.count - 1) not in self._included:
            if (verdict := self._unlabelled_verdict(last)) is not DATA:
                rows.set_aside(last)
            found[verdict].append(last)
        self._add_group_totals(found)
        return found

    def label_at(self, i: int) -> str:
        cells = [column.cells[i] for column in self._rows.columns]
        return str(cells[label.column]) if (label := self._rows.labels.get(i)) else label_of(cells)

    def _unlabelled_verdict(self, i: int) -> Verdict:
        """The last row may sum up the others without a label, or with one in another language."""
        rows = self._rows
        words = sum(is_word(column.cells[i]) for column in rows.columns)
        if not words and rows.columns[0].cells[i] == "":
            fit = fit_of(rows.values[i], rows.data(0, i), ["sum"], EXACT)
            return SUMMARY if fit.share >= 0.5 or rows.has_aggregate(i) else DATA
        if words != 1:
            return DATA
        fit = fit_of(self._probe[i], self._probe[:i][rows.is_data[:i]], ["sum"], EXACT)
        return DOUBTFUL if fit.is_strong and fit.rows > 2 else DATA

    def _add_group_totals(self, found: Verdicts) -> None:
        """A pivot table gives its subtotals no label but their groups' names. Its grand total then confirms them."""
        positions = np.flatnonzero(self._rows.is_data)
        if len(positions) < FEWEST_GROUPED or self._included or not self._probe.size:
            return
        values = self._probe[positions]
        if not (totals := next(filter(None, map(group_totals, (values, values[:, :1], values[:, -1:]))), [])):
            return
        if any(fit_of(self._probe[i], values[totals], ["sum"]).matches for i in found[DOUBTFUL]):
            found[SUMMARY] = sorted([*found[SUMMARY], *found.pop(DOUBTFUL), *positions[totals].tolist()])
        elif values.shape[1] > 1 and group_totals(values):
            found[DOUBTFUL] = sorted([*found[DOUBTFUL], *positions[totals].tolist()])

    @cached_property
    def _probe(self) -> Numbers:
        """A few columns, which spare a wide table the reading of all."""
        numeric = [column for column in self._rows.columns[1:] if is_number(column.cells[-1])][:PROBED]
        return numbers_in(numeric) if numeric else np.empty((self._rows.count, 0))


def _labels_in(columns: Sequence[Column]) -> dict[int, Label]:
    found: dict[int, Label] = {}
    for k, column in enumerate(columns[:LABEL_WITHIN]):
        words = (text for text in column.texts if not text[0].isdigit() and not isinstance(text, Formula))
        labels: dict[Cell, Label] = dict(summary_labels(words))
        if labels and _holds_ratings(column):
            labels = {text: label for text, label in labels.items() if label.is_total}
        for i in (i for i, cell in enumerate(column.cells) if cell in labels) if labels else ():
            if i not in found or found[i].is_ambiguous:
                found[i] = labels[column.cells[i]]._replace(column=k)
    return found


def _holds_ratings(column: Column) -> bool:
    """Among Low and High, Average is one more. One High School among other names does not make it so."""
    texts = column.texts[:MOST_RATINGS]
    return 3 * sum(not RATINGS.isdisjoint(words_of(text)) for text in texts) >= len(texts)
