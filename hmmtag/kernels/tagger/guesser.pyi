from hmmtag.arrays import Flags, Ints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary

class Guesser:
    def __init__(
        self,
        lexicon: Lexicon,
        names: Vocabulary,
        weights: Sparse | None = None,
        profiles: Sparse | None = None,
        suffix_backoff: float = 0,
    ) -> None: ...
    def features(self, words: Strings, initial: Ints | Flags) -> tuple[Ints, Ints]: ...
