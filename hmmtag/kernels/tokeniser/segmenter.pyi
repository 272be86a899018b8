from numpy import uint8
from numpy.typing import NDArray

from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tokeniser.wordlist import WordList

class Segmenter:
    def __init__(
        self,
        words: WordList,
        conventions: object = None,
        classifier: Classifier | None = None,
        sentence_ends: Classifier | None = None,
    ) -> None: ...
    def split(
        self, data: bytes, is_wrapped: bool, longest: int, start: int = 0
    ) -> tuple[Ints, Ints, Ints, Ints]: ...
    def survey(self, data: bytes, labels: NDArray[uint8], unit: int = ...) -> tuple[Ints, ...]: ...
