"""From a tool's source arguments to a validated problem."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import msgspec

from moserve.formats.amending import amended, conditions_in_words
from moserve.formats.changes.big_ms import require_valid_big_ms
from moserve.formats.changes.edit import Edit
from moserve.formats.changes.fields import with_edits
from moserve.formats.changes.models import require_all_made
from moserve.formats.files import read_file
from moserve.formats.models import compile_model, with_data
from moserve.formats.names import folded
from moserve.formats.places import locate
from moserve.formats.reading import Reading
from moserve.formats.tables.stops.serving import unservable_warnings
from moserve.formats.tables.views import model_views
from schemas.decoding import decode_bulk
from schemas.effort import meter
from schemas.errors import InputError
from schemas.expressions import label_of
from schemas.infinities import finite_data, finite_problem
from schemas.noise import document_without_noise, noise_warnings
from schemas.problems import decode_problem
from schemas.problems.base import Preference, Problem
from schemas.problems.limiting import require_within_limits
from schemas.problems.milp import Milp
from schemas.problems.model import CompiledModel, Model
from schemas.tools import Source, TableView
from solvers.judging import judge_of

MOST_WARNINGS = 16


@dataclass(frozen=True)
class Loaded:
    problem: Problem
    name: str
    warnings: list[str]
    amendments: list[str] = field(default_factory=list)  # what the call has changed, in words
    tables: list[Callable[[], TableView]] = field(default_factory=list)  # as `Reading` has them

    def table_views(self) -> list[TableView]:
        """How its tables were understood."""
        if isinstance(self.problem, CompiledModel):
            return model_views(self.problem.tables)
        return [view() for view in self.tables]


def load_problem(
    source: Source,
    preference: Preference | None = None,
    check_cancelled: Callable[[], None] = lambda: None,
    earlier: Loaded | None = None,
    anchor: dict[str, Any] | None = None,
) -> Loaded:
    """`earlier` is what `from_job` names, and `anchor` a solution to stay close to.

    A model is compiled, together with a preference in its language. `check_cancelled` may raise to end that.
    """
    if [source.problem, source.path, earlier].count(None) != 2:
        raise InputError(
            'Give exactly one of "problem" (an object; see describe), "path" (a file, or example:NAME) and "from_job".'
        )
    if earlier and source.format:
        raise InputError("$.format: it is for a file, and from_job reads none. Leave it out.")
    loader = _Loader(source, preference, check_cancelled, earlier)
    is_unchanged = not (source.set or source.data or source.change or preference)
    problem = earlier.problem if earlier and is_unchanged else loader.problem()
    amendments = [edit.in_words() for edit in loader.edits] + conditions_in_words(source)
    amendments += (f"new {name}" for name in (source.set or {}) | (source.data or {}) if earlier)
    problem = amended(problem, source, anchor, preference)
    warnings = unservable_warnings(problem, loader.rows) + loader.warnings + judge_of(problem).warnings()
    name = problem.name or (earlier.name if earlier else loader.path.name if loader.path else problem.kind())
    if len(warnings) > MOST_WARNINGS:
        warnings[MOST_WARNINGS - 1 :] = [f"There are {len(warnings) - MOST_WARNINGS + 1} more warnings."]
    return Loaded(problem, name, warnings, amendments, loader.tables)


class _Loader:
    def __init__(
        self, source: Source, preference: Preference | None, check_cancelled: Callable[[], None], earlier: Loaded | None
    ) -> None:
        self._source, self._preference, self._check_cancelled = source, preference, check_cancelled
        self._earlier, self._settings = earlier.problem if earlier else None, dict(source.set or {})
        self.path = None if source.path is None else locate(source.path)
        self.edits = [Edit(path, value, reads_infinity=True) for path, value in (source.change or {}).items()]
        self.warnings: list[str] = []
        self.tables: list[Callable[[], TableView]] = []
        self.rows: dict[str, str] = {}

    def problem(self) -> Problem:
        document, settings, cleaned = self._document(), self._settings, dict[float, float]()
        if folded((document | settings).get("kind")) == Model.kind():
            settings = with_data(document, settings, self._source.data or {})
            changes = finite_data(self._source.change or {}, "$.change", self.warnings)
            self.edits = [Edit(path, value) for path, value in changes.items()]
        elif self._source.data:
            raise InputError('$.data: only a model takes data. For a field of another kind, use "set" or "change".')
        meter().note("Checking the problem")
        self.warnings[:0] = _lost_constraints(document, settings)
        problem = decode_problem(document_without_noise(finite_problem(document | settings, self.warnings), cleaned))
        require_within_limits(problem, self._earlier)
        if isinstance(problem, Model):
            earlier = self._earlier if isinstance(self._earlier, CompiledModel) else None
            meter().note("Compiling the model")
            problem = compile_model(
                problem, self.path, self._preference, self.warnings, self._check_cancelled, self.edits, earlier
            )
            if earlier:  # the compiler has seen to a first version's names, and can name their lines
                require_within_limits(problem, earlier)
        problem.validate()
        if self.edits and not isinstance(problem, CompiledModel):
            problem = with_edits(problem, self.edits, self.warnings)
            require_all_made(self.edits, [])
        if document.get("big_ms_from") and (self.edits or settings) and isinstance(problem, Milp):
            require_valid_big_ms(decode_bulk(document_without_noise(document, {}), Milp, "problem"), problem)
        self.warnings += noise_warnings(cleaned)
        return problem

    def _document(self) -> dict[str, Any]:
        if isinstance(earlier := self._earlier, CompiledModel):
            return msgspec.to_builtins(Model(name=earlier.name, model=earlier.model, data=earlier.data))
        if earlier:
            return msgspec.to_builtins(earlier)
        document = self._source.problem or {}
        if self.path:
            reading = Reading(self.path, locate, self._settings, self.warnings, self.tables, self.rows)
            document = read_file(reading, self._source.format)
        return document


def _lost_constraints(document: dict[str, Any], settings: dict[str, Any]) -> list[str]:
    """One that `set` gives again under the same name is not lost."""
    before, after = document.get("constraints"), settings.get("constraints")
    if not isinstance(before, list) or not isinstance(after, list):
        return []
    kept = set(map(_identity_of, after))
    if not (lost := sum(_identity_of(constraint) not in kept for constraint in before)):
        return []
    return [
        f'"set" has replaced the list of constraints, which throws away {lost:,} of the {len(before):,} that it had. '
        'To keep them and give more, use "add".'
    ]


def _identity_of(constraint: Any) -> str:
    if isinstance(constraint, str):
        return label_of(constraint) or constraint
    return str((isinstance(constraint, dict) and constraint.get("name")) or constraint)
