from hmmtag.arrays import Floats
from hmmtag.kernels.tables.sparse import Sparse

def cross_entropy(examples: Sparse, targets: Sparse, weights: Sparse) -> tuple[float, Floats]: ...
