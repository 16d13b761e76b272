"""From a model, a problem or a file to its result."""

import os
from collections.abc import Mapping
from typing import Any

from moserve.api.libraries import Goal, translate
from moserve.api.results import Result, run
from moserve.api.servers import Server
from moserve.client import Client
from moserve.client.connection import Json

SENSES = {"minimize": "min", "maximize": "max"}


def solve(model: Any = None, *, client: Client | None = None, **options: Any) -> Result:
    """Find the Pareto front of a Pyomo, PuLP, linopy or highspy model, a problem dict, or a file.

    >>> result = moserve.solve(model, maximize={"benefit": b}, minimize={"co2": c}, time_limit_s=20)
    >>> result.choose(order=["co2", "benefit"]).load()

    It returns when the job ends. Ctrl-C ends the job, and the result holds the points found.

    Args:
        model: What to solve. A model is left as it is until a plan is loaded.
        client: A client to use in place of the server that all calls share.
        minimize, maximize: The library's own expressions by name. They replace the model's objectives, and keep the
            order in which they are written.
        progress: Whether to show progress. By default it is shown in a terminal or a notebook.
        on_progress: A function to call with the seconds passed and a message.
        wait_s: Return after so many seconds at the latest. The job goes on, and `Result.wait` waits for it.
        **options: Any argument of the tool `solve`, such as `time_limit_s`, `gap`, `limits` or `goal`.

    Raises:
        ModelError: A part of the model is not linear. The message names it.
        ToolError: The server refused the problem or an option.
    """
    goals = [goal for word in list(options) if word in SENSES for goal in _goals(word, options.pop(word))]
    source: Json = {}
    load = None
    if model is None or isinstance(model, Mapping | str | os.PathLike):
        if goals:
            raise TypeError("minimize and maximize need a library's model. A problem or a file has its own objectives.")
        if model is not None:
            source = {"problem": dict(model)} if isinstance(model, Mapping) else {"path": model}
    else:
        problem, load = translate(model, goals)
        source = {"problem": problem}
    for name in source.keys() & options.keys():
        raise TypeError(f"{name} is given twice: as the first argument, and by name. Leave one out.")
    return run(Server(client), "solve", source | options, load)


def _goals(word: str, expressions: object) -> list[Goal]:
    if expressions is None:
        return []
    # PuLP's expressions are dicts too, of variables.
    if not isinstance(expressions, Mapping) or not all(isinstance(name, str) for name in expressions):
        raise TypeError(f'{word} takes expressions by name, as in {word}={{"cost": expression}}.')
    return [Goal(name, SENSES[word], expression) for name, expression in expressions.items()]
