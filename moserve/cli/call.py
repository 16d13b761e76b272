"""`moserve call`."""

import sys
from pathlib import Path

import msgspec

from moserve.cli.follow import follow
from moserve.cli.status import OK, CommandError, status_after
from moserve.client import Client
from moserve.client.connection import Json
from moserve.formats.text import decode_text, read_bytes
from schemas.errors import InputError

STARTS_A_JOB = ("solve", "resume_job")  # the job would end with this command's server, so it is seen through


def call(tool: str, given: str) -> int:
    arguments, status = read_object(given), OK
    with Client() as client:
        result = client.call(tool, arguments | {"wait_s": 0} if tool in STARTS_A_JOB else arguments)
        if tool in STARTS_A_JOB:
            result, was_interrupted = follow(client, result)
            status = status_after(result["status"], was_interrupted)
    sys.stdout.buffer.write(msgspec.json.format(msgspec.json.encode(result)) + b"\n")
    return status


def read_object(given: str) -> Json:
    try:
        if given == "-" or given.startswith("@"):
            given = decode_text(sys.stdin.buffer.read() if given == "-" else read_bytes(Path(given[1:])), [])
        return msgspec.json.decode(given, type=Json)
    except InputError as error:
        raise CommandError(str(error).removeprefix("$.path: ")) from None
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise CommandError(f"expected one JSON object, @FILE or -: {error}") from None
