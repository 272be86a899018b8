from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.index import Index
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.characters import Characters
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.multiword import Expander
from hmmtag.kernels.tokeniser.wordlist import WordList

def stems_of(table: Characters, spellings: Strings) -> Index: ...

class Affixes:
    def __init__(
        self, words: WordList, olds: Strings, hosts: Strings, gives: Strings, nearest: Strings
    ) -> None: ...

class AffixRanker(Expander):
    def __init__(
        self,
        words: WordList,
        tokens: Strings,
        records: Sparse,
        prefixes: Affixes,
        endings: Affixes,
        accents: Affixes,
        stems: Index,
        classifier: Classifier | None,
    ) -> None: ...
    def examples(self, tokens: Strings, bounds: Ints) -> tuple[Ints, Ints, Ints, Ints]: ...
