from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.lemmatiser.dictionary import DictionaryLemmas
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings

class Sources:
    def __init__(
        self,
        lexicon: Lexicon,
        edits: Sparse,
        endings: list[tuple[int, str]],
        groups: Ints,
        dictionary: DictionaryLemmas | None,
        patterns: list[tuple[str, int, int]],
    ) -> None: ...
    def lemmas(self, words: Strings, states: Ints) -> Strings: ...
    def with_grounds(
        self, words: Strings, states: Ints, may_guess: bool = True
    ) -> tuple[Strings, Ints]: ...
    def are_listed(self, words: Strings) -> Flags: ...
