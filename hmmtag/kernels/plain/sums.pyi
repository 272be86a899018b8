from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.plain.trellis import Trellis
from hmmtag.kernels.tables.sparse import Sparse

def log_likelihoods(trellis: Trellis, symbols: Ints, bounds: Ints) -> Floats: ...
def posteriors(
    trellis: Trellis, symbols: Ints, bounds: Ints, labels: Ints, label_count: int
) -> tuple[Sparse, Floats]: ...
def expect(
    trellis: Trellis, symbols: Ints, bounds: Ints
) -> tuple[Floats, Floats, Floats, Floats]: ...
