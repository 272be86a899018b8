from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.plain.trellis import Trellis
from hmmtag.kernels.tables.sparse import Sparse

def best_routes(
    trellis: Trellis, symbols: Ints, bounds: Ints
) -> tuple[Ints, Ints, Floats, Ints]: ...

class Brancher:
    def __init__(self, graph: object, emissions: Sparse, symbols: Ints) -> None: ...
    def __call__(
        self, parent: Ints | None, place: int, node: int
    ) -> tuple[Ints, Ints, Ints, Floats]: ...
