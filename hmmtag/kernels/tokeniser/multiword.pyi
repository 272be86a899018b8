from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.wordlist import WordList

class Expander:
    def __init__(self, words: WordList, learnt: object) -> None: ...
    def expanded(self, tokens: Strings, bounds: Ints) -> tuple[Ints, Ints]: ...
