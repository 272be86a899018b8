from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.tables.index import Index
from hmmtag.kernels.text.characters import Characters
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.multiword import Expander
from hmmtag.kernels.tokeniser.wordlist import WordList

def stems_of(table: Characters, spellings: Strings) -> Index: ...

class AffixRanker(Expander):
    def __init__(self, words: WordList, learnt: object, stems: Index) -> None: ...
    def examples(self, tokens: Strings, bounds: Ints) -> tuple[Ints, Ints, Ints, Ints]: ...
