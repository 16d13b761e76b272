"""The limits on input, and what a server may touch."""

import gzip
import json

import psutil
import pytest

from moserve.formats import text
from moserve.formats.source import load_problem
from schemas.errors import InputError
from schemas.limits import LARGEST_MESSAGE_BYTES
from schemas.tools import Source
from tests.support.wire import Wire


def test_no_port_is_opened(home):
    with Wire() as wire:
        wire.call("solve", path="example:shifts")
        processes = [psutil.Process(wire.process.pid), *wire.workers()]
        assert len(processes) > 1
        assert [process.net_connections("inet") for process in processes] == [[]] * len(processes)


def test_a_huge_or_deep_message_is_refused_and_the_server_goes_on(home):
    with Wire() as wire:
        wire.write(b'{"jsonrpc": "2.0", "id": 7, "method": "' + b"x" * LARGEST_MESSAGE_BYTES + b'"}\n')
        refusal = wire.read()
        assert (refusal["id"], "larger than" in refusal["error"]["message"]) == (7, True)
        wire.write(b"[" * 100_000 + b"\n")
        assert "error" in wire.read()
        assert wire.request("ping")["result"] == {}


def test_a_file_that_unpacks_beyond_the_limit_is_refused(tmp_path):
    (tmp_path / "small.gz").write_bytes(gzip.compress(b" " * 10_001))
    with pytest.raises(InputError, match="which is the limit"):
        text.read_bytes(tmp_path / "small.gz", largest=10_000)


@pytest.mark.parametrize("content", ["s3cret " * 5000, "s3cret,s3cret\n" * 5000, json.dumps({"kind": "s3cret" * 5000})])
def test_errors_do_not_echo_a_file_at_length(tmp_path, content):
    (tmp_path / "private").write_text(content)
    with pytest.raises(InputError) as refusal:
        load_problem(Source(path=str(tmp_path / "private")))
    assert str(refusal.value).count("s3cret") <= 12
