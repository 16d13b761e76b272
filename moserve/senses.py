"""An objective's sense in words. It is not in `schemas`, which `moserve.api` must not import."""


def better_side(sense: str) -> str:
    return f"{'lower' if sense == 'min' else 'higher'} is better"
