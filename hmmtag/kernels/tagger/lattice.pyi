from typing import TypeAlias

from hmmtag.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings

_Keyed: TypeAlias = tuple[Ints, Floats]

class Lattice:
    def __init__(self, tables: object) -> None: ...
    def viterbi(
        self, words: Strings, bounds: Ints, constraints: object = None
    ) -> tuple[Ints, Floats]: ...
    def posteriors(
        self, words: Strings, bounds: Ints, constraints: object = None
    ) -> tuple[Sparse, Floats]: ...
    def expect(
        self, words: Strings, bounds: Ints, ids: Ints
    ) -> tuple[tuple[_Keyed, _Keyed, _Keyed], Floats]: ...
    def trace(self, tags: Ints, end: int) -> tuple[Ints, Ints, Floats]: ...
    def step(self, i: int) -> tuple[list[int], Floats, Floats]: ...
