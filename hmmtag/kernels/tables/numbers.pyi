from typing import Any

from hmmtag.kernels.arrays import Floats

def parse_numbers(text: Any, whole: bool) -> Floats: ...
