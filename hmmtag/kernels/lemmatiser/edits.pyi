from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings

def find_edits(words: Strings, lemmas: Strings, is_turkic: bool) -> Ints: ...
