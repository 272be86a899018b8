from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings

class Expander:
    def expanded(self, tokens: Strings, bounds: Ints) -> tuple[Ints, Ints]: ...
