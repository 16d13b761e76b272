"""The `moserve` command."""

import sys
from pathlib import Path


def main() -> None:
    # `python -m` puts the working folder first, where a user's schemas.py would shadow our package.
    if not sys.flags.safe_path and Path(sys.path[0]).resolve() != Path(__file__).resolve().parents[1]:
        del sys.path[0]
    from moserve.cli.main import run

    sys.exit(run(sys.argv[1:]))


if __name__ == "__main__":
    main()
