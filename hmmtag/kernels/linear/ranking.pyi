from hmmtag.kernels.arrays import Flags, Floats, Ints

class Ranking:
    weights: Floats
    def __init__(
        self,
        features: Ints,
        bounds: Ints,
        firsts: Ints,
        is_right: Flags,
        height: int,
        rate: float,
        penalty: float,
    ) -> None: ...
    def learn_from(self, order: Ints) -> None: ...
