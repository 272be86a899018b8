from hmmtag.arrays import Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings

def find_edits(words: Strings, lemmas: Strings, is_turkic: bool) -> Ints: ...

class Lemmatiser:
    def __init__(
        self, lexicon: Lexicon, edits: Sparse, drops: Ints, additions: Strings, groups: Ints
    ) -> None: ...
    def lemmas(self, words: Strings, states: Ints) -> Strings: ...
