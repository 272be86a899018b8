from typing import Literal

from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings

def scan(
    data: bytes, split_at: Literal["tabs", "spaces", "unicode spaces"]
) -> tuple[Strings, Ints]: ...
def count_lines(data: bytes) -> int: ...
def scan_quoted(data: bytes, separator: int, is_whole: bool) -> tuple[Strings, Ints, int]: ...
