"""JSON Lines: {"words": [...], "tags": [...]} on each line, or the keys of dataset hubs."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import msgspec
import numpy as np

from hmmtag.corpus.documents.choosing import IDS, SAMPLE_ROWS, choose, prose_columns
from hmmtag.corpus.documents.json_lines import documents_in, with_more_members
from hmmtag.corpus.documents.values import as_sample
from hmmtag.corpus.options import NAMED_COLUMNS
from hmmtag.corpus.parsing.columns import as_text, plural
from hmmtag.corpus.parsing.format import Block, Evidence, Format, Layout, format_of
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.places import required, tag_places
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.corpus.tables.headings import columns_called
from hmmtag.errors import OptionError, counted, listed, quoted
from hmmtag.kernels.arrays import bounds_of
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.batch import FEATS, LEMMA, Batch
from hmmtag.text.strings import distinct, having, splice

_WORD_KEYS, _TEXT_KEY = ("words", "tokens"), "text"
_TAG_KEYS = "tags", "pos", "pos_tags", "upos", "xpos"
_REMEDY = 'each line must be like {"words": ["We", "swim"], "tags": ["PRON", "VERB"]}'
_SPARE_TAG_KEY = "pos_tags"
_STRING_OR_CONSTANT = rb'("(?:[^"\\]++|\\.)*+")|NaN|Infinity'
_MARK = "\ufeff".encode()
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
        for option, values in (
            ("word", [options.word or ""]),
            ("text", [options.text or ""]),
            ("tag", options.tag or ()),
        ):
            self.refuse(**{option: next(filter(str.isdigit, values), None)})
        keys = list(dict.fromkeys(key for record in records for key in record))
        lists = [key for key in keys if any(isinstance(x.get(key), list) for x in records)]

        word_key, hint = self.word_key, ""
        usual = [*(key for key in _WORD_KEYS if key in lists), *{_TEXT_KEY} & {*keys}]
        if named := options.text or options.word:
            word_key = required("text" if options.text else "word", named, keys) if keys else named
        elif usual:
            word_key = usual[0]
        elif options.allows_documents and (sample := _sample(records, keys)):
            choice = choose(keys, sample, options)
            word_key, hint = keys[choice.text], choice.hint
        is_raw = word_key in keys and word_key not in lists
        if keys and not is_raw and options.names_documents:
            problem = f"{quoted(word_key)} holds lists of words, and not raw text"
            raise OptionError(problem, "name a key that has text with --text")
        usual_ids = [keys[i] for i in columns_called(IDS, keys) if keys[i] != word_key]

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
                id_key=required("id", options.id, keys)
                if options.id and keys
                else next(iter(usual_ids), None),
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
        (lines,) = block.slots
        records = replace(self, tag_keys=tuple(map(plural, self.given_columns)))._decoded(
            block, lines
        )
        return {
            x: _tag_column(block, lines, records, i) for i, x in enumerate(self.given_columns, 1)
        }

    def parse(self, block: Block) -> Batch:
        lines = _lines(block.data)
        if self.is_raw:
            batch = documents_in(block, lines, self.word_key, self.id_key, self.carried_keys)
            return replace(batch, fields=block.layout.fields, origin=replace(block, slots=(lines,)))

        records = self._decoded(block, lines)
        words, bounds = Strings.of_lists([record[0] for record in records])
        places = np.repeat(lines.starts, np.diff(bounds))
        tags = tuple(_tag_column(block, lines, records, i + 1) for i in range(len(self.tag_keys)))
        batch = block.batch(words, bounds, tags, places, slots=(lines,))

        unwritable = words.sizes == 0
        for column in (words, *tags):
            unwritable |= having(column, b"\t\r\n\v\f")
        if unwritable.any():
            problem = "a word here is empty, or a word or tag holds a tab or a line break"
            raise batch.error(int(unwritable.argmax()), problem, "remove that word, or split it")
        return batch

    def _decoded(self, block: Block, lines: Strings) -> list[tuple[Any, ...]]:
        """Each line's words, and then its lists of tags."""
        keys = [self.word_key, *self.tag_keys]
        members: list[Any] = [("m0", list[str])]
        members += [(f"m{i}", list[str | int | None] | None, None) for i in range(1, len(keys))]
        names = {f"m{i}": key for i, key in enumerate(keys)}
        try:
            decode = msgspec.json.Decoder(msgspec.defstruct("Record", members, rename=names)).decode
        except ValueError:
            raise OptionError(f"cannot use the keys {listed(keys)}", "rename them") from None

        records = []
        for start, end in zip(lines.starts.tolist(), lines.ends.tolist(), strict=True):
            try:
                records.append(
                    msgspec.structs.astuple(decode(_without_constants(block.data[start:end])))
                )
            except (msgspec.DecodeError, RecursionError) as error:
                remedy = f"{_REMEDY}; --word and --tag name other keys"
                raise block.error(start, f"cannot read this line: {error}", remedy) from None
        return records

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
                changed.append(with_more_members(data[start:end], members, self.taken_keys))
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


def _lines(data: bytes) -> Strings:
    """Those that are not blank, without the white space around them."""
    place, spans = 0, []
    for line in data.splitlines(keepends=True) if data.strip() else ():
        if content := line.removeprefix(_MARK).strip():
            start = place + line.index(content[:1], len(_MARK) * line.startswith(_MARK))
            spans.append((start, start + len(content)))
        place += len(line)
    return Strings(data, *np.array(spans, np.int64).reshape(-1, 2).T)


def _first_records(head: Head) -> list[dict[str, Any]]:
    """As far as they can be read. A record may be longer than the head's lines."""
    records = []
    for line in head.data.lstrip().splitlines()[:SAMPLE_ROWS]:
        try:
            record = json.loads(line) if line.strip() else {}
        except (ValueError, RecursionError):
            break
        if not isinstance(record, dict):
            break
        records += [record] if line.strip() else []
    return records


def _sample(records: list[dict[str, Any]], keys: list[str]) -> list[list[str]]:
    """Their values as a table, if any key holds prose."""
    rows = [[as_sample(record.get(key)) for key in keys] for record in records]
    return rows if prose_columns(keys, rows) else []


def _without_constants(line: bytes) -> bytes:
    """With a number of the same length for each NaN and Infinity, which pandas writes."""
    if b"NaN" not in line and b"Infinity" not in line:
        return line
    return re.sub(_STRING_OR_CONSTANT, lambda x: x[1] or b"1" * len(x[0]), line)


def _holds_numbers(records: list[dict[str, Any]], key: str) -> bool:
    lists = (x[key] for x in records if isinstance(x.get(key), list))
    return any(type(tag) is int for tags in lists for tag in tags)


def _tag_column(
    block: Block, lines: Strings, records: list[tuple[Any, ...]], member: int
) -> Strings:
    tags: list[str | int | None] = []
    for number, record in enumerate(records):
        words, given = record[0], record[member]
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
