"""Documents in one JSON array of objects, which has to be read whole."""

import json
from collections.abc import Iterable, Iterator

from hmmtag.corpus.documents.choosing import DocumentSample
from hmmtag.corpus.documents.values import as_cell, loads
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.errors import InputError

LARGEST_ARRAY = 256 << 20  # Bytes.
_AS_LINES = "write each object on a line of its own, as JSON Lines, which has no limit"


def array_blocks(name: str, pieces: Iterable[bytes], options: ReadOptions) -> Iterator[Block]:
    data = bytearray()
    for piece in pieces:
        data += piece
        if len(data) > LARGEST_ARRAY:
            problem = f"this JSON array is larger than the limit of {LARGEST_ARRAY >> 20} MiB"
            raise InputError(problem, _AS_LINES)
    try:
        records = loads(data.decode())
    except json.JSONDecodeError as error:
        remedy = "correct it; or, if it is prose, add --from text"
        raise InputError(
            f"cannot read this JSON array: {error.msg}", remedy, name, error.lineno
        ) from None
    except RecursionError:
        raise InputError("this JSON array is nested too deeply", _AS_LINES) from None

    for number, record in enumerate(records, 1):
        if not isinstance(record, dict | None):
            problem = f"item {number} of this JSON array is not an object"
            raise InputError(problem, 'write each like {"id": "a7", "text": "We swim."}')
    records = [record or {} for record in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    try:
        table = DocumentSample.of_records(keys, records, options).table()
    except InputError as error:
        if not any(isinstance(value, list) for value in records[0].values()):
            raise
        remedy = f"{error.remedy}; or, for a JSON array of split sentences, {_AS_LINES}"
        raise InputError(error.problem, remedy) from None

    used = [keys[column] for column in table.used]
    rows = ([as_cell(record.get(key)) for key in used] for record in records)
    yield from table.blocks(name, rows, options.block_bytes, len(data), len(records))
