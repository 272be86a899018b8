"""Documents in JSON Lines, which come back as they were with our keys after their own."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import msgspec
import numpy as np

from hmmtag.corpus.documents.format import batch_of_rows
from hmmtag.corpus.documents.values import as_cell, loads
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.parsing.token_table import unused
from hmmtag.errors import quoted
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import Batch

_REMEDY = 'each line must be like {"text": "We swim."}; --text names another key'


def documents_in(
    block: Block, lines: Strings, text_key: str, id_key: str | None, carried_keys: Sequence[str]
) -> Batch:
    """A record with no id has the number of its line."""
    places = lines.starts.tolist()
    records = [_record(block, *pair, text_key) for pair in zip(lines.tolist(), places, strict=True)]

    def cells(key: str) -> list[str]:
        return [as_cell(record.get(key)) for record in records]

    ids = cells(id_key) if id_key else map(str, block.lines_at(places))
    batch = batch_of_rows(cells(text_key), ids, {key: cells(key) for key in carried_keys}, places)
    lacking = np.flatnonzero([record.get(text_key) is None for record in records])
    return replace(batch, without_text=block.lines_at(lines.starts[lacking].tolist()))


def _record(block: Block, line: str, place: int, text_key: str) -> dict[str, Any]:
    try:
        record = loads(line)
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", "it is nested too deeply")
        raise block.error(place, f"cannot read this line: {reason}", _REMEDY) from None
    if not isinstance(record, dict):
        raise block.error(place, "cannot read this line: it is not an object", _REMEDY)
    if isinstance(record.get(text_key), list | dict):
        raise block.error(place, f"cannot read this line: {quoted(text_key)} is not text", _REMEDY)
    return record


def with_more_members(line: bytes, new: dict[str, bytes], taken: frozenset[str]) -> bytes:
    """A key that the user has, here or among the first records, gets `pos_` before it."""
    keys = set(taken)
    if b"\\u" in line or any(key.encode() in line for key in new):
        keys.update(loads(line.decode()))
    added = [b"%s: %s" % (msgspec.json.encode(unused(k, keys, "pos_")), v) for k, v in new.items()]
    comma = b"" if line[1:-1].strip() == b"" else b", "
    return line[:-1] + comma + b", ".join(added) + b"}"
