"""`moserve example`."""

import os
import shlex
import shutil
from pathlib import Path

from moserve.cli.status import OK, CommandError
from moserve.examples import EXAMPLES, example_files
from schemas.text import printable


def example(name: str | None, folder: str | None) -> int:
    if name is None:
        for known, summary in EXAMPLES.items():
            print(f"{known:<11} {summary}")
        return OK
    name = name.removeprefix("example:")
    sources = example_files(name)
    targets = [Path(folder or name, source.name) for source in sources]
    for taken in filter(os.path.lexists, targets):
        raise CommandError(f"{taken} exists, so nothing was copied. Choose another folder.")
    try:
        targets[0].parent.mkdir(parents=True, exist_ok=True)
        for source, target in zip(sources, targets, strict=True):
            shutil.copyfile(source, target)
            print(f"Wrote {printable(str(target))}")
    except OSError as error:
        raise CommandError(f"cannot write {error.filename}: {error.strerror}.") from None
    print(f"Solve it: moserve solve {printable(shlex.quote(str(targets[0])))}")
    return OK
