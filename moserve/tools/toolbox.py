"""What makes a function a tool, and how tools are called."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, get_args, get_type_hints

from anyio import to_thread
from anyio.abc import TaskGroup
from msgspec import Struct

from moserve.jobs.record import StillReading
from moserve.jobs.scheduler import Scheduler
from moserve.jobs.store import Store
from moserve.rpc.content import Answer, Progress
from moserve.rpc.schema import input_schema, output_schema
from moserve.tools.assistants import Assistants
from moserve.tools.context import Context, Desk
from moserve.tools.library import Library
from moserve.tools.tidying import Tidier
from schemas.arguments import decode_arguments

# A release described these lists' entries field by field, so they stay so. Newer ones are plain objects.
SPELT_OUT = (
    "details", "examples", "formats", "history", "jobs", "kinds", "methods", "neighbours", "objectives", "points",
    "preview", "tables",
)  # fmt: skip
LONGEST_READING_WAIT_S = 30  # for a question about a job that has no problem yet
FEWEST_SHARED = 3  # arguments, for which a reference to another tool is shorter than their descriptions


@dataclass(frozen=True)
class Tool:
    """A tool is a function of a Context, or a Desk, and a Struct. Its name and its annotations give the rest."""

    function: Callable[..., Any]
    title: str
    description: str
    is_read_only: bool = False
    is_destructive: bool = False

    @cached_property
    def types(self) -> tuple[type[Struct], type[Struct]]:
        _, arguments, result = get_type_hints(self.function).values()
        return arguments, next(iter(get_args(result)), result)  # an Answer names its result

    @cached_property
    def needs_only_a_desk(self) -> bool:
        return Desk in get_type_hints(self.function).values()

    def definition(self) -> dict[str, Any]:
        hints = {"readOnlyHint": self.is_read_only, "openWorldHint": False}
        if not self.is_read_only:
            hints["destructiveHint"] = self.is_destructive
        return {
            "name": self.function.__name__,
            "title": self.title,
            "description": self.description,
            "inputSchema": input_schema(self.types[0]),
            "outputSchema": output_schema(self.types[1], SPELT_OUT),
            "annotations": hints,
        }


class Toolbox:
    def __init__(self, tools: Sequence[Tool], store: Store, scheduler: Scheduler, background: TaskGroup) -> None:
        self._store, self._scheduler, self._library = store, scheduler, Library(store, scheduler.current_record)
        self._assistants, self._tidier = Assistants(store.home, background), Tidier(self._library)
        background.start_soon(self._tidier.run)
        self._tools = {tool.function.__name__: tool for tool in tools}
        self.names = list(self._tools)

    def definitions(self) -> list[dict[str, Any]]:
        definitions = [tool.definition() for tool in self._tools.values()]
        widest = max(definitions, key=lambda definition: len(definition["inputSchema"]["properties"]))
        for definition in definitions:
            if definition is not widest:
                _refer(definition, widest)
        return definitions

    def context(self, progress: Progress = lambda message, seconds_left: None) -> Context:
        return Context(self._store, self._library, [], self._scheduler, self._assistants, progress)

    async def call(self, name: str, arguments: object, progress: Progress) -> Answer[Struct]:
        tool, context = self._tools[name], self.context(progress)
        try:
            decoded = decode_arguments(arguments, tool.types[0], context.warnings)
            try:
                result = await _run(tool, context, decoded)
            except StillReading as reading:
                await context.wait_until_read(reading.job_id, LONGEST_READING_WAIT_S)
                result = await _run(tool, context, decoded)
        finally:
            self._tidier.note_call()
        return result if isinstance(result, Answer) else Answer(result)


async def _run(tool: Tool, context: Context, arguments: Struct) -> Any:
    if inspect.iscoroutinefunction(tool.function):
        return await tool.function(context, arguments)
    if tool.needs_only_a_desk:
        return await context.do(tool.function, arguments)
    return await to_thread.run_sync(tool.function, context, arguments)


def _refer(definition: dict[str, Any], other: dict[str, Any]) -> None:
    """Leave the arguments that two tools share to be described by the other."""
    own, known = definition["inputSchema"]["properties"], other["inputSchema"]["properties"]
    shared = [name for name in own if own[name].get("description", "") == known.get(name, {}).get("description")]
    if len(shared) >= FEWEST_SHARED:
        definition["description"] += f" See {other['name']} for {', '.join(shared)}."
        for name in shared:
            del own[name]["description"]
