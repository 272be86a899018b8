from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary

class Analyses:
    def __init__(
        self,
        firsts: Ints,
        groups: Ints,
        roles: list[int],
        totals: Floats,
        parts: Sparse,
        words: Vocabulary,
        counts: Sparse,
    ) -> None: ...

class Disambiguation:
    def __init__(
        self,
        analyses: Analyses,
        spellings: Strings,
        lowered: Strings,
        dictionary: Entries,
        ids: Ints,
        states: Ints,
        bounds: Ints,
    ) -> None: ...
    def chosen(self, classifier: Classifier) -> Ints: ...
    def examples(
        self,
        answers: Ints,
    ) -> tuple[Ints, Ints, Sparse, Ints]: ...
