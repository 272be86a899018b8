"""What writers put beside the words: named columns, with a row for each word."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Floats
from hmmtag.batch import JOINER
from hmmtag.kernels.text.strings import Strings
from hmmtag.strings import joined

CONFIDENCE, LEMMAS = "confidence", "lemmas"
PROBABILITY = r"0\.\d{4}|1\.0000"  # As `Extra.text` writes one.


class Extra(NamedTuple):
    """A column besides the tags. Its name is its key in JSON, and the option that asks for it."""

    name: str
    values: Strings | Floats  # Text, or probabilities.

    @property
    def heading(self) -> str:
        """What one word's is called, as in `lemma`."""
        return self.name.removesuffix("s")

    @property
    def text(self) -> Strings:
        if isinstance(self.values, Strings):
            return self.values
        return _decimals()[np.rint(self.values * 1e4).astype(int)]

    def tolist(self) -> list[str] | list[float]:
        texts = self.text.tolist()
        return texts if isinstance(self.values, Strings) else [float(text) for text in texts]


class Columns(NamedTuple):
    tags: dict[str, Strings]  # By field, and at least one. An empty string is no tag.
    extras: Sequence[Extra] = ()
    outdated: Sequence[str] = ()  # Extras that spoke of the old tags, and must not outlive them.

    @property
    def one_tag(self) -> Strings:
        """For a format with room for no more."""
        return joined(list(self.tags.values()), JOINER.encode())


@cache
def _decimals() -> Strings:
    """0.0000 to 1.0000."""
    digits = np.arange(10_001)[:, None] // [10_000, 1, 1000, 100, 10, 1] % 10 + ord("0")
    digits[:, 1] = ord(".")
    return Strings.cut(digits.astype(np.uint8).tobytes(), np.arange(10_002) * 6)
