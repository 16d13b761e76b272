"""`moserve warmup`."""

import time

from moserve.cli.status import OK
from moserve.jobs.kernels import choose_cache, load_family
from schemas.problems import KINDS


def warmup() -> int:
    choose_cache()
    for kind in KINDS:
        print(f"{kind}: ", end="", flush=True)
        start = time.monotonic()
        load_family(kind)
        print(f"ready in {time.monotonic() - start:.1f} s")
    return OK
