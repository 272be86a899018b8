from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.characters import Characters
from hmmtag.kernels.text.strings import Strings

WORD: int
SYMBOLS: tuple[int, ...]
MARKS: tuple[int, ...]

def sign_kinds(table: Characters, words: Strings, of_web: bool = False) -> Ints: ...
