from collections.abc import Sequence

from hmmtag.arrays import Ints

def pair_up(
    sentences: Sequence[Sequence[str]], labels: Ints, names: list[str]
) -> list[list[tuple[str, str]]]: ...
