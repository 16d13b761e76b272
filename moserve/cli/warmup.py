"""`moserve warmup`."""

import sys
import time

from moserve.cli.status import OK
from moserve.jobs.kernels import choose_cache, compile_family, compile_side_by_side
from schemas.problems import KINDS
from schemas.text import duration


def warmup() -> int:
    start = time.monotonic()
    print("Compiling what is not cached yet. The first time, that takes a minute or two.", file=sys.stderr)
    choose_cache()
    compile_side_by_side()
    for kind in KINDS:
        compile_family(kind)
        print(f"{kind}: ready")
    print(f"Done in {duration(time.monotonic() - start)}.", file=sys.stderr)
    return OK
