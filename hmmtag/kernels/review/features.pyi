from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.tagger.clauses import Clauses
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.tagger.lexicon import Lexicon

class WordFeatures:
    def __init__(
        self, lexicon: Lexicon, dictionary: Entries, group_of: Ints, clauses: Clauses | None = None
    ) -> None: ...
