from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.dictionary import Entries

class DictionaryLemmas:
    def __init__(
        self,
        words: Entries,
        irregular: Entries,
        by_state: Sparse,
        by_group: Sparse,
        headwords: Sparse,
    ) -> None: ...
