from hmmtag.arrays import Flags, Ints
from hmmtag.kernels.lexicon import Lexicon
from hmmtag.kernels.sparse import Sparse
from hmmtag.kernels.strings import Strings
from hmmtag.kernels.vocabulary import Vocabulary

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
