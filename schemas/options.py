"""The options of a solve."""

from collections.abc import Mapping, Sequence
from math import inf
from typing import Annotated, Any, Literal, TypeVar

from msgspec import Meta
from msgspec.structs import replace

from schemas.decoding import decode_bulk
from schemas.errors import InputError, listing, quote, unknown
from schemas.noise import noise_warnings, without_noise
from schemas.numbers import Number, require_moderate
from schemas.priorities import Order, Tolerances, own_tolerances, ranking, read_tolerances
from schemas.problems.base import MOST_OBJECTIVES, Objective, Preference, Problem, Strict

T = TypeVar("T")

DEFAULT_TIME_LIMIT_S = 300.0
DEFAULT_CONTINUOUS_GAP = 0.01
MOST_ALTERNATIVES = 1000

TimeLimit = Annotated[float, Meta(gt=0, le=10**8, description="Seconds before the job stops; its points are kept.")]
Gap = Annotated[float, Meta(ge=0, description="Stop at this certified gap: 0.01 is 1 % of each range.")]
MemoryLimit = Annotated[int, Meta(ge=1, description="Default: half of the machine's memory.")]

GoalName = Literal["front", "supported", "nadir", "best", "priorities"]
_GOALS = (
    "front: every best trade-off. supported: the corners of their convex hull. nadir: each objective's worst value "
    "among them. best: the one that is best by preference. priorities: the best by order and tolerances."
)
_PREFERENCE = (
    "For goal best: sense (min or max), and one of weights (on the objectives' values, any sign), values (shaped like "
    "an objective's) and expression (milp)."
)
_ALL_SOLUTIONS = f"Also find each point's other solutions, up to {MOST_ALTERNATIVES} of them."


class Limit(Strict, kw_only=True):
    objective: str
    min: Number | None = None
    max: Number | None = None

    def admits(self, values: Any) -> Any:
        """Whether a value, or each of an array of them, is within the limit."""
        low, high = self.ends()
        return (values >= (-inf if low is None else low)) & (values <= (inf if high is None else high))

    def ends(self) -> list[Number | None]:
        """Its min and max, without float noise."""
        return [without_noise(end) if isinstance(end, float) else end for end in (self.min, self.max)]


Limits = Annotated[list[Limit], Meta(description="Only the part of the front within these values.")]


class Options(Strict, kw_only=True):
    goal: Annotated[GoalName, Meta(description=_GOALS)] = "front"
    preference: Annotated[dict[str, Any], Meta(description=_PREFERENCE)] | None = None
    order: Order | None = None
    tolerances: Tolerances | None = None
    all_solutions: Annotated[bool, Meta(description=_ALL_SOLUTIONS)] = False
    method: Annotated[str, Meta(description="auto, or a method that describe lists for the kind.")] = "auto"
    limits: Limits = []  # noqa: RUF012 (msgspec copies it)
    time_limit_s: TimeLimit = DEFAULT_TIME_LIMIT_S
    gap: Gap | None = None
    seed: Annotated[int, Meta(ge=0, le=2**31 - 1, description="For methods that draw random numbers.")] = 0
    iterations: Annotated[int, Meta(ge=1, description="A heuristic's budget; with a seed, it repeats.")] | None = None
    threads: Annotated[int, Meta(ge=1, le=256, description="Default: every core, up to 8.")] | None = None
    memory_limit_mb: MemoryLimit | None = None
    name: Annotated[str, Meta(description="A label for the job.")] = ""

    def validate(self, problem: Problem) -> None:
        names = [objective.name for objective in problem.criteria()]
        validate_limits(self.limits, names)
        if self.goal == "best" and self.preference is None:
            raise InputError(f"$.preference: the goal best needs one. {_PREFERENCE}")
        if self.goal != "best" and self.preference is not None:
            raise InputError('$.preference: only the goal best takes one. Add "goal": "best", or leave it out.')
        if preference := self.stated_preference():
            _validate_preference(preference, names)
        self._validate_priorities(problem)
        if self.goal != "front" and self.with_preference(problem).has_infinite_front():
            self._validate_for_infinite_front(problem.criteria())
        problem.check_goal(self.goal)
        if self.all_solutions and (reason := problem.why_no_alternatives()):
            raise InputError(f"$.all_solutions: {reason}. Leave it out.")

    def warnings(self, problem: Problem | None = None) -> list[str]:
        pairs = (pair for limit in self.limits for pair in zip((limit.min, limit.max), limit.ends(), strict=True))
        warnings = noise_warnings({given: read for given, read in pairs if given and read and given != read})
        if (gap := self.gap or 0) >= 1:
            warnings.append(f"A gap of {gap:g} is {gap * 100:g} % of each range. For {gap:g} %, give {gap / 100:g}.")
        if problem and self.tolerances:
            ranked = ranking(problem.criteria(), self.order)
            if any(read_tolerances(self.tolerances, ranked).get(ranked[-1], ())):
                warnings.append(f"The tolerance of {quote(ranked[-1])} has no effect: no objective comes after it.")
        return warnings

    def stated_preference(self) -> Preference | None:
        return None if self.preference is None else decode_bulk(self.preference, Preference, "$.preference")

    def with_preference(self, problem: Problem) -> Problem:
        """The problem to search: a preference on the solutions themselves is its last objective."""
        preference = self.stated_preference()
        return problem.preferring(preference) if preference and preference.weights is None else problem

    def with_priorities(self, problem: Problem) -> "Options":
        """With the whole ranking, and the problem's own tolerances where none are given. Not for the store."""
        if self.goal != "priorities":
            return self
        ranked = ranking(problem.criteria(), self.order)
        tolerances = own_tolerances(problem.criteria()) | read_tolerances(self.tolerances or {}, ranked)
        return replace(self, order=ranked, tolerances=tolerances)

    def target_gap(self, problem: Problem) -> float:
        if self.goal != "front":
            return 0.0
        if self.gap is not None:
            return self.gap
        return DEFAULT_CONTINUOUS_GAP if problem.has_infinite_front() else 0.0

    def _validate_priorities(self, problem: Problem) -> None:
        for name, value in (("order", self.order), ("tolerances", self.tolerances)):
            if value is not None and self.goal != "priorities":
                raise InputError(f'$.{name}: only the goal priorities takes that. Add "goal": "priorities".')
        if self.goal == "priorities" and self.gap:
            raise InputError('$.gap: the goal priorities has no front to measure. Use "tolerances" or "time_limit_s".')
        self.with_priorities(problem)

    def _validate_for_infinite_front(self, objectives: Sequence[Objective]) -> None:
        infinite = "needs a finite front, and continuous variables make this one infinite"
        others = 'Use the goal "supported" for its corners, or "front" with a gap.'
        if self.goal == "nadir":
            raise InputError(f"$.goal: nadir {infinite}. {others}")
        if (preference := self.stated_preference()) and (fault := _why_not_favouring(preference, objectives)):
            remedy = "Give weights that favour each objective's better side, or 0."
            raise InputError(f"$.goal: best {infinite}, and {fault}. {remedy} {others}")
        senses = {objective.name: objective.sense for objective in objectives}
        if any(getattr(limit, senses[limit.objective]) is not None for limit in self.limits):
            raise InputError(
                f"$.limits: with the goal {self.goal}, an infinite front can only be limited on each objective's "
                'worse side. State the other limits as constraints, or filter the goal "front" with get_front.'
            )


def _why_not_favouring(preference: Preference, objectives: Sequence[Objective]) -> str | None:
    """Only if it favours each objective's better side is a preference's optimum over all solutions on the front."""
    if preference.weights is None:
        return "the preference is on the solutions themselves"
    weights = by_objective(preference.weights, [objective.name for objective in objectives], "$.preference.weights")
    for objective, weight in zip(objectives, weights, strict=True):
        if weight and (weight > 0) != (objective.sense == preference.sense):
            return f"the weight of {quote(objective.name)} favours its worse side"
    return None


def _validate_preference(preference: Preference, names: list[str]) -> None:
    if [preference.weights, preference.values, preference.expression].count(None) != 2:
        raise InputError('$.preference: give exactly one of "weights", "values" and "expression".')
    if preference.weights is not None:
        require_moderate(by_objective(preference.weights, names, "$.preference.weights"), "$.preference.weights")
    elif len(names) == MOST_OBJECTIVES:
        raise InputError(f'$.preference: with {MOST_OBJECTIVES} objectives, it can only have "weights".')


def by_objective(given: Sequence[T] | Mapping[str, T], names: list[str], place: str) -> list[T | None]:
    """One entry for each objective, from a list in their order or an object by their names."""
    if isinstance(given, Mapping):
        for name in given:
            position_of(name, names, place)
        return [given.get(name) for name in names]
    if len(given) != len(names):
        raise InputError(f"{place}: there are {len(given)} values. Give one for each of {listing(names)}.")
    return list(given)


def position_of(name: str, objective_names: list[str], place: str) -> int:
    if name not in objective_names:
        raise unknown(place, "objective", name, objective_names)
    return objective_names.index(name)


def validate_limits(limits: list[Limit], objective_names: list[str]) -> None:
    for i, limit in enumerate(limits):
        position_of(limit.objective, objective_names, f"$.limits[{i}].objective")
        if limit.min is None and limit.max is None:
            raise InputError(f'$.limits[{i}]: it has no bound. Give "min", "max" or both.')
        if limit.min is not None and limit.max is not None and limit.min > limit.max:
            raise InputError(f"$.limits[{i}]: min {limit.min} is above max {limit.max}. Swap them.")
