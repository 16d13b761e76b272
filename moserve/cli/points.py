"""A stored job and its points, as the commands read them."""

import msgspec

from moserve.client import Client
from schemas.jobs import Job
from schemas.numbers import Number
from schemas.tools import FrontPage


def job_of(client: Client, job_id: str) -> Job:
    return msgspec.convert(client.get_job(job_id), Job)


def spread_of(client: Client, job_id: str, count: int) -> FrontPage:
    return msgspec.convert(client.get_front(job_id, spread=count), FrontPage)


def point_id_of(client: Client, job_id: str, point: int | str | None) -> int | None:
    """Of the value of a flag such as --point, whose only word is knee."""
    return client.choose(job_id, whole=False)["point"]["id"] if isinstance(point, str) else point


def values_of(client: Client, job_id: str, point_id: int) -> list[Number]:
    return client.get_solution(job_id, point_id, whole=False)["values"]
