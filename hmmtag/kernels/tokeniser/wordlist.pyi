from hmmtag.arrays import Floats, Ints
from hmmtag.kernels.text.characters import Characters
from hmmtag.kernels.text.strings import Strings

class WordList:
    def __init__(
        self, table: Characters, words: Strings, counts: Floats, tags: Ints, listed: object
    ) -> None: ...
    def count_of(self, word: str) -> float: ...
