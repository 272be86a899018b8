"""JSON Lines: {"words": [...], "tags": [...]} on each line."""

import re
from collections.abc import Iterator, Sequence

import msgspec
import numpy as np

from hmmtag.corpus.batch import Batch, Block
from hmmtag.corpus.columns import Columns
from hmmtag.corpus.format import Evidence, Format
from hmmtag.corpus.head import Head
from hmmtag.corpus.rows import tags_in
from hmmtag.kernels.text.strings import Strings
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import splice

_REMEDY = 'each line must be like {"words": ["We", "swim"], "tags": ["PRON", "VERB"]}'
_MARK = "\ufeff".encode()


class _Record(msgspec.Struct):
    words: list[str]
    tags: list[str | None] | None = None


class JsonLines(Format):
    name = "jsonl"
    extensions = (".jsonl", ".ndjson")
    rewrites = holds_extras = True

    def by_shape(self, head: Head) -> Evidence:
        first = head.filled[0].strip()
        is_record = re.match(r'\{\s*"', first) and (first.endswith("}") or '"words"' in first)
        return Evidence.SIGNATURE.given(is_record)

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        decoder = msgspec.json.Decoder(_Record)
        sentences, tags, spans = [], [], []
        for place, line in _lines(block.data):
            try:
                record = decoder.decode(line)
            except (msgspec.DecodeError, RecursionError) as error:
                raise block.error(place, f"cannot read this line: {error}", _REMEDY) from None
            if record.tags and len(record.tags) != len(record.words):
                problem = f"this line has {len(record.words)} words and {len(record.tags)} tags"
                raise block.error(place, problem, "give each word a tag, or null")
            sentences.append(record.words)
            tags += [tag or "" for tag in record.tags or [None] * len(record.words)]
            spans.append((place, place + len(line)))
        words, bounds = Strings.of_lists(sentences)
        lines = Strings(block.data, *np.array(spans, np.int64).reshape(-1, 2).T)
        places = np.repeat(lines.starts, np.diff(bounds))
        batch = Batch(words, bounds, (tags_in(Strings.of(tags)),), block, places, (lines,))
        unwritable = words.sizes == 0
        for column in (words, *batch.tags):
            for byte in set(b"\t\r\n\v\f") & set(column.data):
                unwritable |= column.rfind(byte) >= 0
        if unwritable.any():
            problem = "a word here is empty, or a word or tag holds a tab or a line break"
            raise batch.error(int(unwritable.argmax()), problem, "remove that word, or split it")
        return batch

    def rewrite(self, batch: Batch, columns: Columns) -> bytes:
        assert batch.block is not None
        lines = zip(batch.slots[0].tolist(), _new_members(batch, columns), strict=True)
        changed = Strings.of(_with_members(line, members) for line, members in lines)
        return splice(batch.block.data, [(batch.slots[0], changed)])

    def write(self, batch: Batch, columns: Columns) -> bytes:
        words = batch.words.tolist()
        is_tagged = bool(batch.tags) or bool(columns.one_tag.sizes.any())
        return b"".join(
            _encode({"words": words[span]} | (members if is_tagged else {})) + b"\n"
            for span, members in zip(batch.spans(), _new_members(batch, columns), strict=True)
        )


def _new_members(batch: Batch, columns: Columns) -> Iterator[dict[str, object]]:
    lists: dict[str, Sequence[object]] = {"tags": [tag or None for tag in columns.one_tag.tolist()]}
    lists |= {extra.name: extra.tolist() for extra in columns.extras}
    for span in batch.spans():
        yield {key: items[span] for key, items in lists.items()}


def _lines(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each line that is not blank, and where it starts."""
    place = 0
    for line in data.splitlines(keepends=True):
        content = line.removeprefix(_MARK).strip()
        if content:
            yield place + line.index(content), content
        place += len(line)


def _encode(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=0)


def _with_members(line: str, members: dict[str, object]) -> str:
    """Set members of a JSON object, and leave the rest of its text as it was."""
    new = {key: _encode(value).decode() for key, value in members.items()}
    missing = dict(new)
    pieces, copied, depth, key, value_start = [], 0, 0, "", 0
    for token in re.finditer(r'"(?:[^"\\]+|\\.)*+"|[][{}:,]', line):
        text = token[0]
        if depth == 1 and text in ",}":
            if key in new:
                pieces += [line[copied:value_start], " ", new[key]]
                copied = token.start()
                missing.pop(key, None)
            key = ""
        elif depth == 1 and text == ":":
            value_start = token.end()
        elif depth == 1 and text[0] == '"' and not key:
            key = msgspec.json.decode(text) or " "
        depth += (text in "[{") - (text in "]}")
    added = [f', "{key}": {value}' for key, value in missing.items()]
    return "".join([*pieces, line[copied:-1], *added, "}"])


FORMAT = JsonLines()
