from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

class Classifier:
    keys: Ints
    weights: Sparse
    trust: float
    def __init__(self, keys: Ints, weights: Sparse, trust: float) -> None: ...
    def scores(self, keys: Ints) -> Floats: ...
