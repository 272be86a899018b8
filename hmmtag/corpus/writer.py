"""From a batch and its tags to bytes: in the input's own format, or in a new one."""

import re
from collections.abc import Sequence
from functools import cache
from typing import IO, NamedTuple

import numpy as np

from hmmtag.arrays import Floats
from hmmtag.corpus.batch import JOINER, Batch, Layout
from hmmtag.corpus.formats import FORMATS, WRITERS
from hmmtag.corpus.options import NAMED_COLUMNS
from hmmtag.errors import InputError, OptionError, quoted
from hmmtag.kernels.text.strings import Strings
from hmmtag.strings import blanks, joined

UD_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()
)


class Output(NamedTuple):
    """Part of what one input becomes, as UTF-8."""

    data: bytes
    words: int
    kept_layout: Layout | None  # The input's, if this is in the input's own format.


def new_format(layout: Layout, to: str | None, with_confidence: bool) -> str | None:
    """The format to write, or None for the input's own."""
    own = FORMATS[layout.format]
    if with_confidence and to in ("slash", "tokens"):
        problem = f"--to {to} has no room for --confidence"
        raise OptionError(problem, "use --to vertical, conllu or jsonl")
    is_same = to == layout.format and layout.separator != "_"
    if own.rewrite and (to is None or is_same) and (own.holds_confidence or not with_confidence):
        return None
    return to or ("vertical" if with_confidence else "slash")


def render(
    batch: Batch, tags: dict[str, Strings], to: str | None, confidence: Floats | None = None
) -> Output:
    """Write `tags`, a column for each field, in the format that `new_format` chose."""
    figures = None if confidence is None else _decimals()[np.rint(confidence * 1e4).astype(int)]
    columns: Sequence[Strings] = list(tags.values()) or [blanks(len(batch.words))]
    if to is None:
        assert batch.block is not None
        rewrite = FORMATS[batch.block.layout.format].rewrite
        assert rewrite is not None
        return Output(rewrite(batch, columns, figures), len(batch.words), batch.block.layout)
    if to == "conllu":
        columns = [tags.get(name, blanks(len(batch.words))) for name in NAMED_COLUMNS]
    elif to != "vertical":
        columns = [joined(columns, JOINER.encode())]
    return Output(WRITERS[to](batch, columns, figures), len(batch.words), None)


@cache
def _decimals() -> Strings:
    """0.0000 to 1.0000."""
    digits = np.arange(10_001)[:, None] // [10_000, 1, 1000, 100, 10, 1] % 10 + ord("0")
    digits[:, 1] = ord(".")
    return Strings.cut(digits.astype(np.uint8).tobytes(), np.arange(10_002) * 6)


class Sink:
    """Joins outputs into one stream, in the encoding of the first."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream = stream
        self._encoding: str | None = None
        self._tail, self._format = b"", ""

    def write(self, output: Output, starts_file: bool) -> None:
        data, layout = output.data, output.kept_layout
        if self._encoding is None:
            self._encoding = layout.encoding if layout else "utf-8"
            if layout and layout.has_mark:
                self._put("\ufeff".encode())
        if starts_file and data:
            self._put(self._separator())
            self._tail = b""
        if data:
            self._put(data)
            self._tail, self._format = (
                (self._tail + data[-64:])[-64:],
                layout.format if layout else "",
            )
            self._stream.flush()  # Whoever reads a pipe is waiting for this sentence.

    def _separator(self) -> bytes:
        """What the last file lacked at its end, lest its last sentence run into the next file."""
        if not self._format or not self._tail:
            return b""
        line_ends = re.findall(rb"\r\n|\r|\n", self._tail[len(self._tail.rstrip()) :])
        wanted = 2 if self._format in ("conllu", "conll", "vertical", "penn") else 1
        return (b"\r\n" if b"\r\n" in self._tail else b"\n") * (wanted - len(line_ends))

    def _put(self, data: bytes) -> None:
        assert self._encoding is not None
        try:
            self._stream.write(
                data if self._encoding == "utf-8" else data.decode().encode(self._encoding)
            )
        except UnicodeEncodeError as error:
            letter = quoted(error.object[error.start])
            problem = f"{letter} cannot be written in {self._encoding}, the input's encoding"
            raise InputError(problem, "convert the input to UTF-8 first") from None
