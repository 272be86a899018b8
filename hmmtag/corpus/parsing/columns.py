"""How the columns that a batch has beside its tags are spelt in files."""

from functools import cache

import numpy as np

from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import LEMMA, Batch, Column

PROBABILITY = r"0\.\d{4}|1\.0000"  # As `as_text` writes one.


def plural(name: str) -> str:
    """A column's key in JSON, and the option that asks for it."""
    return f"{name}s" if name == LEMMA else name


def as_text(column: Column) -> Strings:
    return column if isinstance(column, Strings) else _decimals()[np.rint(column * 1e4).astype(int)]


def text_columns(batch: Batch) -> dict[str, Strings]:
    return {name: as_text(column) for name, column in batch.columns.items()}


@cache
def _decimals() -> Strings:
    """0.0000 to 1.0000."""
    digits = np.arange(10_001)[:, None] // [10_000, 1, 1000, 100, 10, 1] % 10 + ord("0")
    digits[:, 1] = ord(".")
    return Strings.cut(digits.astype(np.uint8).tobytes(), np.arange(10_002) * 6)
