"""Tools about problems, which need no job."""

import secrets
from random import Random

import msgspec

from moserve.examples import EXAMPLES, SMALLEST, example_path
from moserve.formats.files import FORMATS
from moserve.formats.places import EXAMPLE_PREFIX, scratch_folder, user_path
from moserve.formats.tables.problems import BareTable
from moserve.formats.writing import new_file
from moserve.rpc.schema import document_schema
from moserve.tools.advice import objective_warnings, suggested_gap
from moserve.tools.context import Context, Desk
from moserve.tools.sources import load_source
from moserve.tools.tables import inspect_table
from schemas.effort import meter
from schemas.errors import InputError
from schemas.jobs import ObjectiveRange
from schemas.limits import MOST_COEFFICIENTS
from schemas.options import Options
from schemas.problems import KINDS, problem_type
from schemas.problems.base import Problem
from schemas.tools import DescribeArguments, Description, GenerateArguments, Generated, Inspection, Named, Source
from solvers.judging import judge_of
from solvers.registry import FAMILIES, Methods, load

LARGEST_INLINE_BYTES = 18_000


def describe(_: Context, arguments: DescribeArguments) -> Description:
    if arguments.kind is None:
        return Description(
            kinds=[Named(kind, _summary(struct)) for kind, struct in KINDS.items()],
            formats=[Named(name, file_format.summary) for name, file_format in FORMATS.items()],
            examples=[Named(EXAMPLE_PREFIX + name, summary) for name, summary in EXAMPLES.items()],
            hint="Call describe with a kind, model first, for how to write it. Or solve with an example as the path.",
        )
    struct = problem_type(arguments.kind, "$.kind")
    family, language = FAMILIES[struct.kind()], struct.language()
    return Description(
        kind=struct.kind(),
        summary=_summary(struct),
        language=language,
        schema=document_schema(struct),
        example=msgspec.json.decode(example_path(SMALLEST[struct.kind()]).read_bytes()),
        methods=[Named(method.name, "" if language else method.summary) for method in family.methods],
        limits=["Decimals are exact: 0.1 is one tenth.", *family.limits],
        hint=f"Pass an object like the example to solve, as problem. {family.what_ifs}".rstrip(),
    )


def inspect_problem(desk: Desk, source: Source) -> Inspection:
    try:
        loaded = load_source(desk, source)
    except BareTable as table:
        return inspect_table(table)
    problem, methods = loaded.problem, Methods(loaded.problem)
    method = methods.choose(Options())[0]
    gap = suggested_gap(problem)
    too_large = [f"The front is likely too large to list. Ask for a gap, such as {gap}, or give limits."] if gap else []
    return Inspection(
        kind=problem.kind(),
        name=loaded.name,
        sizes=problem.sizes(),
        objectives=objectives_of(problem),
        warnings=[*loaded.warnings, *objective_warnings(problem), *judge_of(problem).exactness_warnings(), *too_large],
        suggested_gap=gap,
        method=method.name,
        reason=method.summary,
        methods=[known.name for known, _ in methods.usable()],
        tables=loaded.table_views() or None,
    )


def generate(desk: Desk, arguments: GenerateArguments) -> Generated:
    kind = problem_type(arguments.kind, "$.kind").kind()
    if arguments.size**2 * arguments.objectives > MOST_COEFFICIENTS:
        raise InputError(
            f"$.size: the problem could have more than {MOST_COEFFICIENTS:,} numbers. Ask for a smaller one."
        )
    meter().charge(arguments.size**2 * arguments.objectives)
    name = f"Random {kind}, size {arguments.size}, seed {arguments.seed}"
    fields = load(FAMILIES[kind].generator)(arguments.size, arguments.objectives, Random(arguments.seed))
    problem = {"kind": kind, "name": name, **fields}
    content = msgspec.json.encode(problem)
    if arguments.path is not None:
        path, hint = user_path(arguments.path), "Pass this path to solve."
    elif len(content) <= LARGEST_INLINE_BYTES:
        return Generated(problem=problem, hint="Pass this problem to solve.")
    else:
        path = scratch_folder(desk.store.home) / f"generated-{kind}-{secrets.token_hex(4)}.json"
        hint = "The problem is too large to return, so it was written to a file. Pass this path to solve."
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f'Cannot write to {path.parent}: {error.strerror}. Give a "path".') from None
    with new_file(path, arguments.overwrite) as file:
        file.write(content + b"\n")
    return Generated(path=str(path), hint=hint)


def objectives_of(problem: Problem) -> list[ObjectiveRange]:
    return [ObjectiveRange(name=o.name, sense=o.sense, unit=o.unit) for o in problem.criteria()]


def _summary(struct: type[Problem]) -> str:
    return " ".join((struct.__doc__ or "").split())
