from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary

class Lexicon:
    words: Vocabulary
    casefolds: Vocabulary
    casefold_of_word: Ints
    labelled: Sparse
    labelled_count: int
    is_turkic: bool
    def __init__(self, words: Strings, labelled: Sparse) -> None: ...
    def casefolded(self, words: Strings) -> tuple[Strings, Flags]: ...
