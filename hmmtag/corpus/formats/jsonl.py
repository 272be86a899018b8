"""JSON Lines: {"words": [...], "tags": [...]} on each line, or the keys of dataset hubs."""

import json
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import msgspec
import numpy as np

from hmmtag.corpus.documents.choosing import DocumentSample
from hmmtag.corpus.documents.format import batch_of_rows
from hmmtag.corpus.documents.values import as_cell, loads
from hmmtag.corpus.options import NAMED_COLUMNS
from hmmtag.corpus.parsing.evidence import required, tag_places
from hmmtag.corpus.parsing.format import Block, Evidence, Format, Layout, format_of
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import Rows, tags_in
from hmmtag.corpus.parsing.token_table import as_text, plural, unused
from hmmtag.corpus.tables.headings import IDS, columns_called
from hmmtag.corpus.tables.reader import SAMPLE_ROWS
from hmmtag.errors import OptionError, counted, listed, quoted
from hmmtag.kernels.arrays import Ints, bounds_of
from hmmtag.kernels.text.markup import stripped
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import FEATS, LEMMA, Batch
from hmmtag.text.strings import distinct, having, splice

_WORD_KEYS, _TEXT_KEY = ("words", "tokens"), "text"
_TAG_KEYS = "tags", "pos", "pos_tags", "upos", "xpos"
_REMEDY = (
    'each line must be like {"words": ["We", "swim"], "tags": ["PRON", "VERB"]}; '
    "--word and --tag name other keys"
)
_RAW_REMEDY = 'each line must be like {"text": "We swim."}; --text names another key'
_SPARE_TAG_KEY = "pos_tags"
_STRING_OR_CONSTANT = rb'("(?:[^"\\]++|\\.)*+")|NaN|Infinity'
_KEY = rb'\s*+([{,])\s*+("(?:[^"\\]++|\\.)*+")\s*+:\s*+'

_RAW_MEMBERS = msgspec.json.Decoder(dict[str, msgspec.Raw]).decode

Members = dict[str, Sequence[object]]


@dataclass(frozen=True)
class JsonLines(Format):
    name = "jsonl"
    extensions = (".jsonl", ".ndjson")
    rewrites = holds_columns = holds_offsets = holds_documents = True

    word_key: str = "words"
    tag_keys: tuple[str, ...] = ("tags",)
    is_raw: bool = False  # Whether `word_key` has text that is still to be split.
    given_columns: tuple[str, ...] = ()  # Such as the lemmas, if it has them.
    numbered_keys: tuple[str, ...] = ()  # Those whose tags are written as numbers.
    # Beside raw text.
    id_key: str | None = None
    carried_keys: tuple[str, ...] = ()
    taken_keys: frozenset[str] = frozenset()  # Those of the first records.

    def by_shape(self, head: Head) -> Evidence:
        first = head.filled[0].strip()
        if not re.match(r'\{\s*"[^"]*"\s*:', first):
            return Evidence.NONE
        has_our_key = any(f'"{key}"' in first for key in _WORD_KEYS)
        return Evidence.SIGNATURE.given(has_our_key or _first_records(head))

    def layout(self, head: Head) -> Layout:
        options, records = head.options, _first_records(head)
        self.refuse(sentence=options.sentence)
        for option, name in [
            ("word", options.word),
            ("text", options.text),
            *(("tag", x) for x in options.tag or ()),
        ]:
            if name and name.isdigit():
                self.refuse(**{option: name})
        keys = list(dict.fromkeys(key for record in records for key in record))
        lists = [key for key in keys if any(isinstance(x.get(key), list) for x in records)]

        word_key, hint = self.word_key, ""
        usual = [*(key for key in _WORD_KEYS if key in lists), *{_TEXT_KEY} & {*keys}]
        if named := options.text or options.word:
            word_key = required("text" if options.text else "word", named, keys) if keys else named
        elif usual:
            word_key = usual[0]
        elif options.allows_documents:
            sample = DocumentSample.of_records(keys, records, options)
            if sample.prose:
                table = sample.table()
                word_key, hint = keys[table.text], table.hint
        is_raw = word_key in keys and word_key not in lists
        if keys and not is_raw and options.names_documents:
            problem = f"{quoted(word_key)} holds lists of words, and not raw text"
            raise OptionError(problem, "name a key that has text with --text")
        usual_ids = (keys[i] for i in columns_called(IDS, keys) if keys[i] != word_key)
        id_key = required("id", options.id, keys) if options.id and keys else next(usual_ids, None)

        # Beside raw text, a list of tags cannot be the words' own.
        usual = [key for key in _TAG_KEYS if key in lists and not is_raw]
        if _TEXT_KEY in keys and _SPARE_TAG_KEY in usual:  # We have left the user's `tags` before.
            usual.insert(0, _SPARE_TAG_KEY)
        fields, tag_keys = tag_places([] if is_raw else lists, usual, "tags", options)
        if word_key in tag_keys:
            raise OptionError("the words and the tags have the same key", "set --word or --tag")
        numbered = tuple(key for key in tag_keys if _holds_numbers(records, key))
        return Layout(
            replace(
                self,
                word_key=word_key,
                tag_keys=tag_keys,
                is_raw=is_raw,
                given_columns=tuple(x for x in (FEATS, LEMMA) if plural(x) in lists),
                numbered_keys=numbered,
                id_key=id_key,
                carried_keys=tuple(required("carry", key, keys) for key in options.carry if keys),
                taken_keys=frozenset(keys),
            ),
            fields,
            hint=hint,
        )

    def describe(self) -> str:
        if self.is_raw:
            return f"{self.name}, with raw text under {quoted(self.word_key)}"
        tags = " and ".join(map(quoted, self.tag_keys))
        return f"{self.name}, with words under {quoted(self.word_key)} and tags under {tags}"

    def field_names(self) -> tuple[str, ...] | None:
        return self.tag_keys if set(self.tag_keys) <= NAMED_COLUMNS.keys() else None

    def other_columns(self, batch: Batch) -> dict[str, Strings]:
        if self.is_raw or not self.given_columns:
            return {}
        block = Block.of(batch)
        *_, columns = self._lists(block, block.slots[0], list(map(plural, self.given_columns)))
        return dict(zip(self.given_columns, columns, strict=True))

    def parse(self, block: Block) -> Batch:
        lines = stripped(Rows.scanned(block, "tabs").lines)
        lines = lines[lines.sizes > 0]
        if self.is_raw:
            return self._documents(block, lines)

        words, bounds, tags = self._lists(block, lines, self.tag_keys)
        places = np.repeat(lines.starts, np.diff(bounds))
        batch = block.batch(words, bounds, tuple(tags), places, slots=(lines,))

        unwritable = words.sizes == 0
        for column in (words, *tags):
            unwritable |= having(column, b"\t\r\n\v\f")
        if unwritable.any():
            problem = "a word here is empty, or a word or tag holds a tab or a line break"
            raise batch.error(int(unwritable.argmax()), problem, "remove that word, or split it")
        return batch

    def _documents(self, block: Block, lines: Strings) -> Batch:
        """A record with no id has the number of its line."""

        def decode(line: str) -> dict[str, Any]:
            record = loads(line)
            if not isinstance(record, dict):
                raise ValueError("it is not an object")
            if isinstance(record.get(self.word_key), list | dict):
                raise ValueError(f"{quoted(self.word_key)} is not text")
            return record

        def cells(key: str) -> Strings:
            return Strings.of([as_cell(record.get(key)) for record in records])

        records, places = list(_decoded(block, lines, decode, _RAW_REMEDY)), lines.starts.tolist()
        ids = cells(self.id_key) if self.id_key else map(str, block.lines_at(places))
        carried = {key: cells(key) for key in self.carried_keys}
        lacking = [places[i] for i, x in enumerate(records) if x.get(self.word_key) is None]
        return replace(
            batch_of_rows(cells(self.word_key), ids, carried, places),
            fields=block.layout.fields,
            origin=replace(block, slots=(lines,)),
            without_text=block.lines_at(lacking),
        )

    def _lists(
        self, block: Block, lines: Strings, tag_keys: Sequence[str]
    ) -> tuple[Strings, Ints, list[Strings]]:
        """The words, the bounds of their lines, and a column for each of those keys."""
        names = {f"m{i}": key for i, key in enumerate([self.word_key, *tag_keys])}
        words, *tags = names
        members: Any = [
            (words, list[str]),
            *((x, list[str | int | None] | None, None) for x in tags),
        ]
        try:
            decode = msgspec.json.Decoder(msgspec.defstruct("Record", members, rename=names)).decode
        except ValueError:
            problem = f"cannot use the keys {listed(names.values())}"
            raise OptionError(problem, "rename them") from None

        records = list(
            _decoded(block, lines, lambda x: decode(_without_constants(x.encode())), _REMEDY)
        )
        columns = [_tag_column(block, lines, records, member) for member in tags]
        return *Strings.of_lists([record.m0 for record in records]), columns

    def escaped(self, character: str) -> str:
        return json.dumps(character)[1:-1]

    def rewrite(self, batch: Batch) -> bytes:
        block = Block.of(batch)
        assert batch.documents is not None
        lists: Members = {"words": batch.words.tolist()} if self.is_raw else {}
        for key, tags in zip(self.tag_keys, batch.tags, strict=True):
            lists[key] = _tag_list(tags, key in self.numbered_keys)
        lists |= _column_lists(batch)

        data, (lines,) = block.data, block.slots
        cuts = (batch.documents.bounds if self.is_raw else batch.bounds).tolist()
        changed = []
        for start, end, (first, last) in zip(
            lines.starts.tolist(), lines.ends.tolist(), pairwise(cuts), strict=True
        ):
            members = {key: _encode(items[first:last]) for key, items in lists.items()}
            if batch.offsets:
                members["sentence_starts"] = _encode(
                    np.flatnonzero(batch.opens[first:last]).tolist()
                )
            if self.is_raw:
                changed.append(_with_more_members(data[start:end], members, self.taken_keys))
                continue
            try:
                changed.append(_with_members(data[start:end], members, batch.outdated))
            except ValueError as error:
                raise block.error(start, str(error), "rename that key") from None
        new = Strings.cut(b"".join(changed), bounds_of(list(map(len, changed))))
        return splice(data, [(lines, new)])

    def write(self, batch: Batch) -> bytes:
        lists: Members = {"words": batch.words.tolist()}
        own, is_raw = format_of(batch), batch.documents and batch.documents.texts is not None
        if (own and own.has_tags and not is_raw) or batch.one_tag.sizes.any():
            lists["tags"] = _tag_list(batch.one_tag, False)
            lists |= _column_lists(batch)
        records: list[dict[str, object]]
        records = [{key: items[span] for key, items in lists.items()} for span in batch.spans()]
        if batch.offsets:
            records = [record | {"sentence_starts": [0]} for record in records]
        if batch.documents and batch.documents.are_rows:
            rows = np.searchsorted(batch.documents.bounds[1:-1], batch.bounds[:-1], "right")
            ids = batch.documents.ids[rows].tolist() if len(batch.documents.ids) else []
            records = [record | {"doc_id": id} for record, id in zip(records, ids, strict=True)]
        return b"".join(_encode(record) + b"\n" for record in records)


def _decoded(
    block: Block, lines: Strings, decode: Callable[[str], Any], remedy: str
) -> Iterator[Any]:
    for line, start in zip(lines.tolist(), lines.starts.tolist(), strict=True):
        try:
            yield decode(line)
        except (ValueError, msgspec.DecodeError, RecursionError) as error:
            is_deep = isinstance(error, RecursionError)
            reason = "it is nested too deeply" if is_deep else getattr(error, "msg", error)
            raise block.error(start, f"cannot read this line: {reason}", remedy) from None


def _first_records(head: Head) -> list[dict[str, Any]]:
    """As far as they can be read. A record may be longer than the head's lines."""
    records = []
    with suppress(ValueError, RecursionError):
        for line in filter(bytes.strip, head.data.lstrip().splitlines()[:SAMPLE_ROWS]):
            if not isinstance(record := json.loads(line), dict):
                break
            records.append(record)
    return records


def _without_constants(line: bytes) -> bytes:
    """With a number of the same length for each NaN and Infinity, which pandas writes."""
    if b"NaN" not in line and b"Infinity" not in line:
        return line
    return re.sub(_STRING_OR_CONSTANT, lambda x: x[1] or b"1" * len(x[0]), line)


def _holds_numbers(records: list[dict[str, Any]], key: str) -> bool:
    lists = (x[key] for x in records if isinstance(x.get(key), list))
    return any(type(tag) is int for tags in lists for tag in tags)


def _tag_column(block: Block, lines: Strings, records: list[Any], member: str) -> Strings:
    tags: list[str | int | None] = []
    for number, record in enumerate(records):
        words, given = record.m0, getattr(record, member)
        if given and len(given) != len(words):
            problem = (
                f"this line has {counted(len(words), 'word')} and {counted(len(given), 'tag')}"
            )
            raise block.error(lines.starts[number], problem, "give each word a tag, or null")
        tags += given or [None] * len(words)
    spelt = {tag: "" if tag is None else str(tag) for tag in set(tags)}
    return tags_in(Strings.of(map(spelt.__getitem__, tags)))


def _tag_list(tags: Strings, as_numbers: bool) -> list[object]:
    names, which = distinct(tags)
    are_numbers = as_numbers and all(re.fullmatch(r"(0|-?[1-9][0-9]{0,17})?", x) for x in names)
    values = [(int(name) if are_numbers else name) if name else None for name in names]
    return list(map(values.__getitem__, which.tolist()))


def _column_lists(batch: Batch) -> Members:
    lists: Members = {}
    for name, column in batch.columns.items():
        texts = as_text(column).tolist()
        lists[plural(name)] = texts if isinstance(column, Strings) else list(map(float, texts))
    if batch.offsets:
        lists["starts"], lists["ends"] = (places.tolist() for places in batch.offsets)
    return lists


def _encode(value: object) -> bytes:
    return msgspec.json.format(msgspec.json.encode(value), indent=0)


def _with_more_members(line: bytes, new: dict[str, bytes], taken: frozenset[str]) -> bytes:
    """A key that the user has, here or among the first records, gets `pos_` before it."""
    keys = set(taken)
    if b"\\u" in line or any(key.encode() in line for key in new):
        keys.update(loads(line.decode()))
    added = [b"%s: %s" % (msgspec.json.encode(unused(k, keys, "pos_")), v) for k, v in new.items()]
    comma = b"" if line[1:-1].strip() == b"" else b", "
    return line[:-1] + comma + b", ".join(added) + b"}"


def _with_members(line: bytes, new: dict[str, bytes], outdated: Sequence[str]) -> bytes:
    """Set members of a JSON object, and leave the rest of its text as it was."""
    pieces: list[bytes] = []
    at, missing = 0, dict(new)
    valid = _without_constants(line)
    for key, raw in _RAW_MEMBERS(valid).items():
        opening = re.compile(_KEY).match(line, at)
        if opening is None or not valid.startswith(raw, opening.end()):
            raise ValueError("a key comes twice on this line")
        at = opening.end() + len(raw)
        value = line[opening.end() : at]
        if key in outdated and value.startswith(b"["):
            continue
        if opening[1] == b"," and not pieces:  # The member before it has gone.
            pieces += [b"{", line[opening.start(2) : opening.end()]]
        else:
            pieces.append(opening[0])
        if key in new and opening[0].endswith(b":") and b", " not in value:  # No spaces.
            missing[key] = msgspec.json.format(new[key], indent=-1)
        pieces.append(missing.pop(key, value))
    if line[at:].strip() != b"}":
        raise ValueError("a key comes twice on this line")
    added = [b", %s: %s" % (msgspec.json.encode(key), value) for key, value in missing.items()]
    return b"".join([*pieces, line[at:-1], *added, b"}"])


FORMAT = JsonLines()
