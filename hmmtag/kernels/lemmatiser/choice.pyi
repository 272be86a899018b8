from hmmtag.arrays import Ints
from hmmtag.kernels.lemmatiser.edits import Endings
from hmmtag.kernels.lemmatiser.listed import Listed
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings

class Chooser:
    def __init__(
        self,
        lexicon: Lexicon,
        edits: Sparse,
        endings: Endings,
        groups: Ints,
        listed: Listed | None,
        is_cautious: bool,
    ) -> None: ...
    def add_patterns(self, patterns: list[tuple[str, int, int]]) -> None: ...
    def lemmas(self, words: Strings, states: Ints) -> Strings: ...
