"""What a tool sends besides its result."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

from msgspec import Struct

from moserve.rpc.jsonrpc import Json

T_co = TypeVar("T_co", bound=Struct, covariant=True)

Progress = Callable[[str, float], None]
"""Takes a message, and the seconds that the rest of the call may take."""


@dataclass(frozen=True)
class Answer(Generic[T_co]):
    """A result, and the content blocks that follow its text."""

    result: T_co
    attachments: Sequence[Json] = ()


def png_image(content: bytes) -> Json:
    return {"type": "image", "data": b64encode(content).decode(), "mimeType": "image/png"}
