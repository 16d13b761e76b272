"""`moserve call`."""

import argparse
import sys
from pathlib import Path

from moserve.cli.follow import call_with_progress, follow
from moserve.cli.output import print_json, require_picture_file, write_picture
from moserve.cli.status import OK, CommandError, status_after
from moserve.cli.streams import read_input
from moserve.client import Client
from moserve.client.connection import Json
from moserve.formats.text import decode_text, read_bytes
from schemas.errors import InputError, quote
from schemas.json_text import parse_typed_json

STARTS_A_JOB = ("solve", "resume_job")  # the job would end with this command's server, so it is seen through


def call(arguments: argparse.Namespace) -> int:
    tool, given, status = arguments.tool, read_object(arguments.arguments), OK
    if arguments.output and tool != "plot":
        raise CommandError("-o is for the picture of the tool plot. To save a result, redirect it with >.")
    require_picture_file(arguments.output, arguments.overwrite)
    with Client() as client:
        result = call_with_progress(client, tool, given | {"wait_s": 0} if tool in STARTS_A_JOB else given)
        if tool in STARTS_A_JOB:
            result, was_interrupted = follow(client, result)
            status = status_after(result["status"], was_interrupted)
    if (png := result.pop("png", None)) and arguments.output:
        write_picture(png, arguments.output, arguments.overwrite)
    elif png:
        print("The answer holds a picture too. Add -o FILE.png to write it.", file=sys.stderr)
    print_json(result)
    return status


def read_object(given: str) -> Json:
    if given == "-" or given.startswith("@"):
        given = decode_text(read_input() if given == "-" else read_bytes(Path(given[1:])), [])
    expected, warnings = "expected one JSON object, @FILE or -", list[str]()
    try:
        value = parse_typed_json(given, warnings)
    except InputError as error:
        raise CommandError(f"{expected}: {error}") from None
    if not isinstance(value, dict):
        raise CommandError(f"{expected}, got {quote(value)}.")
    for warning in warnings:
        print(warning, file=sys.stderr)
    return value
