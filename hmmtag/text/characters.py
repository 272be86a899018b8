"""The kind and script of every character, which the tokeniser and the guesser both go by."""

from functools import cache
from pathlib import Path

import msgspec
import numpy as np

from hmmtag.kernels.tables.numbers import parse_numbers
from hmmtag.kernels.text.characters import Characters


@cache
def characters() -> Characters:
    """The file has each table as runs, or as the codes that are not their own value."""
    data = Path(__file__).with_name("characters.json").read_bytes()
    tables = {
        name: parse_numbers(numbers, True).astype(np.int64).reshape(-1, 2).T
        for name, numbers in msgspec.json.decode(data, type=dict[str, msgspec.Raw]).items()
    }
    kinds, scripts = (
        np.repeat(tables[x][0].astype(np.uint8), tables[x][1]) for x in ("kinds", "scripts")
    )
    values = np.arange(0x10000, dtype=np.uint32)
    values[tables["values"][0]] = tables["values"][1]
    return Characters(kinds, scripts, values)
