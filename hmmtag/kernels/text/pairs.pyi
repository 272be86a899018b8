from collections.abc import Iterable, Sequence

from hmmtag.kernels.arrays import Ints

def as_lists(sentences: Iterable[Iterable[str]]) -> list[Sequence[str]]: ...
def pair_up(
    sentences: Sequence[Sequence[str]], labels: Ints, names: list[str]
) -> list[list[tuple[str, str]]]: ...
