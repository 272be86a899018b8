from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

class Parts:
    shared: Sparse
    bounds: Ints
    group_of: Ints
    states: int
    groups: int
    width: int
    def __init__(self, bounds: Ints, shared: Sparse) -> None: ...

def cross_entropy(
    examples: Sparse, targets: Sparse, weights: Sparse, parts: Parts | None = None
) -> tuple[float, Floats]: ...
