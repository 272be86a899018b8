from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.tagger.lexicon import Lexicon
from hmmtag.kernels.text.characters import Characters
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary

class Guesser:
    def __init__(
        self,
        lexicon: Lexicon,
        characters: Characters,
        names: Vocabulary,
        learnt: object,
        learning: bool = False,
    ) -> None: ...
    def features(self, words: Strings, initial: Ints | Flags) -> tuple[Ints, Ints]: ...
