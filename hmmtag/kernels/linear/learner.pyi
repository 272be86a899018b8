from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

class Learner:
    weights: Floats
    trust: float
    def __init__(
        self,
        features: Ints,
        bounds: Ints,
        candidates: Sparse,
        answers: Ints,
        parts: Sparse,
        pattern: Sparse,
        rate: float,
        penalty: float,
        trust: float,
    ) -> None: ...
    def learn_from(self, order: Ints) -> None: ...
