from hmmtag.arrays import Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.wordlist import WordList

class Expander:
    def __init__(
        self,
        words: WordList,
        olds: Strings,
        hosts: Strings,
        tokens: Strings,
        records: Sparse,
        classifier: Classifier | None = None,
    ) -> None: ...
    def candidates(self, tokens: Strings, bounds: Ints) -> tuple[Ints, Ints, Ints, Ints]: ...
