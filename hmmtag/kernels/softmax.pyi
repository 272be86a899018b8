from hmmtag.arrays import Floats
from hmmtag.kernels.sparse import Sparse

def cross_entropy(examples: Sparse, targets: Sparse, weights: Sparse) -> tuple[float, Floats]: ...
