from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

class Clauses:
    memories: int
    tags: int
    def __init__(self, steps: Ints, own_rules: Sparse, factors: Floats) -> None: ...
    def step(self, memory: int, casefold: int, tag: int) -> int: ...
