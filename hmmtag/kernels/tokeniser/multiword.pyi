from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.tokeniser.wordlist import WordList

class Expander:
    def __init__(self, words: WordList, learnt: object) -> None: ...
    def expanded(
        self, tokens: Strings, bounds: Ints, spared: Flags | None = None
    ) -> tuple[Ints, Ints]: ...
