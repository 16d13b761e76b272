"""The arguments and results of the tools. Their JSON Schemas are derived from these."""

from typing import Annotated, Any

from msgspec import Meta, Struct

from schemas.jobs import Facet, Job, JobSummary, ObjectiveRange, Outline, Point, Sample, Status
from schemas.numbers import Number
from schemas.options import Gap, Limits, MemoryLimit, Options, TimeLimit
from schemas.priorities import Order, Tolerances
from schemas.problems.base import MOST_OBJECTIVES, Drawing, Entry, Strict, Table
from schemas.text import cell, named_values

LONGEST_WAIT_S = 45
DEFAULT_WAIT_S = 20.0
DEFAULT_CHANGES = 100

Wait = Annotated[float, Meta(ge=0, le=LONGEST_WAIT_S, description="Seconds to wait for the job's end.")]
Offset = Annotated[int, Meta(ge=0, le=10**12, description="How many entries to skip.")]
Document = Annotated[dict[str, Any], Meta(description="Shaped as describe shows for its kind.")]
SourcePath = Annotated[str, Meta(description="Or a file, or example:NAME.")]
SourceJob = Annotated[str, Meta(description="Or a job, whose problem is taken.")]
Format = Annotated[str, Meta(description="Where the file's content does not tell.")]
Settings = Annotated[dict[str, Any], Meta(description="Fields to add or replace.")]
Data = Annotated[dict[str, Any], Meta(description="A model's values by name.")]
Edits = Annotated[
    dict[str, Any], Meta(description='By dotted path: {"data.budget": "+10%", "tables.parts.Bolt.price": 4}.')
]
Additions = Annotated[
    list[str | dict[str, Any]] | str | dict[str, Any], Meta(description="More constraints, as the kind writes them.")
]
Kept = Annotated[dict[str, Any], Meta(description="Part of a solution that every plan must have.")]
Avoided = Annotated[dict[str, Any], Meta(description="Part of a solution that no plan may have.")]
Whole = Annotated[bool, Meta(description="Do not abridge what would pass 8 KB.")]
ConstraintNames = Annotated[list[str], Meta(description="Names of a model's constraints to list.")]
Overwrite = Annotated[bool, Meta(description="Replace the file if it exists.")]


class Conditions(Strict, kw_only=True):
    """What every plan must obey besides the problem."""

    add: Additions | None = None
    keep: Kept | None = None
    avoid: Avoided | None = None

    def has_conditions(self) -> bool:
        return bool(self.add or self.keep or self.avoid)

    def additions(self) -> list[Any]:
        return self.add if isinstance(self.add, list) else [self.add] * bool(self.add)


class Source(Conditions, kw_only=True):
    problem: Document | None = None
    path: SourcePath | None = None
    from_job: SourceJob | None = None
    format: Format | None = None
    set: Settings | None = None
    data: Data | None = None
    change: Edits | None = None


class DescribeArguments(Strict, kw_only=True):
    kind: Annotated[str, Meta(description="Leave out for an overview.")] | None = None


class SolveArguments(Options, kw_only=True):
    """A Struct can have only one base with fields, so those of Source are repeated."""

    problem: Document | None = None
    path: SourcePath | None = None
    from_job: SourceJob | None = None
    format: Format | None = None
    set: Settings | None = None
    data: Data | None = None
    change: Edits | None = None
    add: Additions | None = None
    keep: Kept | None = None
    avoid: Avoided | None = None
    point_id: Annotated[int, Meta(description="With from_job: search around this plan.")] | None = None
    stay_close: Annotated[bool, Meta(description="Add the objective changes: decisions unlike that plan's.")] = False
    wait_s: Wait = DEFAULT_WAIT_S

    def source(self) -> Source:
        return Source(**{name: getattr(self, name) for name in Source.__struct_fields__})

    def options(self) -> Options:
        return Options(**{name: getattr(self, name) for name in Options.__struct_fields__})


class JobArguments(Strict, kw_only=True):
    job_id: str


class GetJobArguments(JobArguments, kw_only=True):
    wait_s: Wait = 0.0


class ListJobsArguments(Strict, kw_only=True):
    status: Status | None = None
    offset: Offset = 0
    limit: Annotated[int, Meta(ge=1, le=1000)] = 20


class ResumeArguments(JobArguments, kw_only=True):
    time_limit_s: TimeLimit | None = None
    gap: Gap | None = None
    memory_limit_mb: MemoryLimit | None = None
    wait_s: Wait = DEFAULT_WAIT_S


class GetFrontArguments(JobArguments, kw_only=True):
    offset: Offset = 0
    limit: Annotated[int, Meta(ge=1, le=100_000, description="Points to return; by default up to 50.")] | None = None
    sort_by: Annotated[str, Meta(description="An objective's name: best first. Default: the first.")] | None = None
    limits: Limits = []  # noqa: RUF012 (msgspec copies it)
    spread: Annotated[int, Meta(ge=1, le=2000, description="Pick this many points to represent the front.")] | None = (
        None
    )
    facets: Annotated[bool, Meta(description="For goal supported, with weights.")] = False


class GetSolutionArguments(JobArguments, kw_only=True):
    point_id: int
    constraints: ConstraintNames | None = None
    whole: Whole = False


class EvaluateArguments(Source, kw_only=True):
    job_id: Annotated[str, Meta(description="Give this, or a problem or a path.")] | None = None
    solution: Annotated[dict[str, Any], Meta(description="Shaped like those that get_solution returns.")]
    time_limit_s: Annotated[float, Meta(gt=0, le=20, description="For the search for a better one.")] = 10.0
    whole: Whole = False

    def source(self) -> Source:
        return Source(**{name: getattr(self, name) for name in Source.__struct_fields__})


class CompareArguments(Strict, kw_only=True):
    job_ids: list[str]


class WatchArguments(JobArguments, kw_only=True):
    cursor: Annotated[str, Meta(description="From the last answer. Leave out to start from nothing.")] | None = None
    limit: Annotated[int, Meta(ge=1, le=100_000, description="Changes to return.")] = DEFAULT_CHANGES


class ChooseArguments(JobArguments, kw_only=True):
    weights: Annotated[
        list[Number] | dict[str, Number] | None,
        Meta(description="How much each objective matters, in order or by name. Each is first scaled to its range."),
    ] = None
    target: Annotated[
        list[Number | None] | dict[str, Number | None] | None,
        Meta(description="The values wished for, in order or by name: the point that falls least short wins."),
    ] = None
    order: Order | None = None
    tolerances: Tolerances | None = None
    refine_s: Annotated[
        Annotated[float, Meta(gt=0, le=LONGEST_WAIT_S)] | None,
        Meta(description="Without a proof: first search this long around the point."),
    ] = None
    limits: Limits = []  # noqa: RUF012 (msgspec copies it)
    constraints: ConstraintNames | None = None
    whole: Whole = False


class GenerateArguments(Strict, kw_only=True):
    kind: str
    size: Annotated[int, Meta(ge=1, le=2000, description="Rows, items or variables.")] = 10
    objectives: Annotated[int, Meta(ge=1, le=MOST_OBJECTIVES)] = 2
    seed: Annotated[int, Meta(ge=0)] = 0
    path: Annotated[str, Meta(description="Write the problem to this .json file.")] | None = None
    overwrite: Overwrite = False


class Named(Struct):
    name: str
    summary: str


class Description(Struct, kw_only=True, omit_defaults=True):
    """An overview (kinds, formats, examples), or the details of one kind (the rest)."""

    kinds: list[Named] | None = None
    formats: list[Named] | None = None
    examples: list[Named] | None = None
    kind: str | None = None
    summary: str | None = None
    language: str | None = None
    schema: dict[str, Any] | None = None
    example: dict[str, Any] | None = None
    methods: list[Named] | None = None
    limits: list[str] | None = None
    hint: str


class Column(Struct, omit_defaults=True):
    header: str
    attribute: str | None  # by which a model reaches it, if not by its header alone
    type: str
    words: list[Entry] | None = None  # all the text in it, where that is little
    use: str | None = None  # in a problem: key, objective, constraint, or the field that it fills


class TableView(Struct, kw_only=True):
    sheet: str | None
    row_count: int
    place: str  # of the rows, in words
    columns: list[Column]
    first_rows: list[list[Entry]]

    def lines(self) -> list[str]:
        filled = ([row[k] for row in self.first_rows if row[k] is not None] for k in range(len(self.columns)))
        samples = (", ".join(map(cell, entries[:3])) for entries in filled)
        columns = [
            f"  {c.attribute or c.header} ({c.use + ', ' if c.use else ''}{c.type}): {sample}"
            for c, sample in zip(self.columns, samples, strict=True)
        ]
        return [f"Sheet {self.sheet}, {self.place}" if self.sheet else self.place, *columns]


class Inspection(Struct, kw_only=True, omit_defaults=True):
    """A file that is only a table has the kind "table", and `tables` in the place of objectives and methods."""

    kind: str
    name: str
    sizes: dict[str, int]
    objectives: list[ObjectiveRange]
    warnings: list[str]
    method: str
    reason: str
    methods: list[str]
    suggested_gap: float | None
    tables: list[TableView] | None = None

    def lines(self) -> list[str]:
        sizes = ", ".join(f"{count:,} {name}" for name, count in self.sizes.items() if count)
        return [
            f"{self.kind}: {sizes}",
            *(f"  {objective.sense} {objective.label()}" for objective in self.objectives),
            *(line for table in self.tables or [] for line in table.lines()),
            f"auto uses {self.method}. {self.reason}" if self.method else self.reason,
        ]


class JobList(Struct):
    jobs: list[JobSummary]
    total: int


class Deletion(Struct):
    job_id: str
    deleted: bool


class FrontPage(Struct, kw_only=True, omit_defaults=True):
    """A page of `facets` has the points that lie on those, and counts facets."""

    objectives: list[str]
    points: list[Point]
    total: int
    next_offset: int | None
    facets: list[Facet] | None = None


class Solution(Struct, kw_only=True, omit_defaults=True):
    point_id: int
    values: list[Number]
    proven: bool
    solution: dict[str, Any]
    details: list[Table]
    target: str | None = None
    drawing: Drawing | None = None
    alternatives: list[dict[str, Any]] | None = None
    alternative_count: int | None = None
    abridged: str | None = None


class Changes(Struct, kw_only=True):
    """The points that are gone, and those that are new or newly proven, with which of these are proven."""

    job: Job
    removed: list[int]
    ids: list[int]
    values: list[list[Number]]
    proven: list[int]
    history: list[Sample]
    cursor: str
    more: bool
    targets: list[str] | None = None  # for paths to all nodes, the node whose front each point is on
    bound: Outline | None = None


class ChosenPoint(Point):
    solution: dict[str, Any]


class TradeOff(Struct, kw_only=True):
    """The nearest point that is better on one objective."""

    improves: str
    point_id: int
    changes: list[Number]
    summary: str


class Choice(Struct, kw_only=True):
    point: ChosenPoint
    rule: str
    neighbours: list[TradeOff]
    details: list[Table]
    drawing: Drawing | None
    abridged: str | None


class Improvement(Struct, kw_only=True):
    point_id: int | None
    values: list[Number]
    proven: bool
    solution: dict[str, Any]
    summary: str


class Evaluation(Struct, kw_only=True):
    feasible: bool
    violations: list[str]
    objectives: list[str]
    values: list[Number] | None
    efficient: bool | None  # None if it is neither proven nor disproven
    dominated_by: Improvement | None
    details: list[Table]
    verdict: str
    abridged: str | None = None

    def lines(self) -> list[str]:
        values = [named_values(self.objectives, self.values)] if self.values else []
        return [*values, self.verdict, *self.violations]


class Standing(Struct, kw_only=True):
    job_id: str
    name: str
    method: str
    point_count: int
    hypervolume: float
    relative_hypervolume: float
    epsilon: float | None
    share: float


class Comparison(Struct, kw_only=True):
    jobs: list[Standing]
    objectives: list[str]
    reference: list[float]
    scale: list[float]
    pooled_count: int
    hypervolume_is_exact: bool


class Generated(Struct, kw_only=True, omit_defaults=True):
    problem: dict[str, Any] | None = None
    path: str | None = None
    hint: str
