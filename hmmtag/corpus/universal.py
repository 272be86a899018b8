"""Valid CoNLL-U, from a batch that came in some other form."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.kernels.arrays import Flags, runs_of
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import NO_TAG, Batch, row_ending
from hmmtag.text.strings import (
    are_equal,
    blanks,
    having,
    map_each,
    map_where,
    numerals,
    only,
    or_else,
    repeated,
)

STANDARD = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")
_MISC_KEYS = {"confidence": "TagProb"}  # Any other column goes there under its own name.
UNNUMBERED = b"# sent_id = \n"  # Until the blocks are joined.
_NO_SPACE = b"SpaceAfter=No"
_CONTROL_SPACES = [bytes([byte]) for byte in b"\t\n\v\f\r\x1c\x1d\x1e\x1f"]
_WIDE_SPACE = "[\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]"

_ESCAPES = {" ": "\\s", "\t": "\\t", "\r": "\\r", "\n": "\\n", "|": "\\p", "\\": "\\\\"}

_STRAY_SPACE = r"^\s|\s$|\s\s|[\t-\r\x1c-\x1f\x85\u2028\u2029]"


def misc_key(name: str) -> str:
    return _MISC_KEYS.get(name, name) + "="


def without_keys(misc: Strings, keys: tuple[str, ...]) -> Strings:
    return map_each(misc, lambda x: "|".join(y for y in x.split("|") if not y.startswith(keys)))


def with_columns(misc: Strings, columns: Mapping[str, Strings]) -> Strings:
    for name, values in columns.items():
        if (is_given := values.sizes > 0).any():
            key = repeated(misc_key(name).encode(), is_given)
            misc = join_rows(misc, repeated(b"|", is_given & (misc.sizes > 0)), key, values)
    return misc


def new_rows(batch: Batch, known: dict[str, Strings], in_misc: Mapping[str, Strings]) -> bytes:
    """Without heads, every word hangs from the first: the official scorer needs some."""
    words, tokens, none = batch.words, batch.tokens, np.zeros(len(batch.words), np.bool_)
    if not len(words):
        return b""
    typed, continues, touches = (
        (tokens.text, tokens.continues, tokens.touches_next) if tokens else (words, none, none)
    )
    if not _are_trim(words) or not _are_trim(typed):
        words, typed = valid_cells("form", words), valid_cells("form", typed)
    sentence = runs_of(batch.bounds)
    ids = numerals(np.arange(len(words)) - batch.bounds[sentence] + 1)

    is_continued = np.roll(continues, -1)
    spaces = repeated(b" ", ~(touches | is_continued | batch.closes))
    spaced = join_rows(only(typed, ~continues), spaces)
    texts = Strings.cut(spaced.data, np.append(spaced.starts, len(spaced.data))[batch.bounds])
    comments = only(join_rows(UNNUMBERED + b"# text = ", texts, b"\n")[sentence], batch.opens)

    def cells(name: str, fallback: Strings | bytes = NO_TAG) -> Strings | bytes:
        if name not in known:
            return fallback
        values = tags_in(known[name])
        is_valid = name != "feats" and _are_trim(values, name == "lemma")
        return or_else(values if is_valid else valid_cells(name, values), fallback)

    heads = or_else(
        tags_in(known.get("head", blanks(len(words)))), Strings.of(["1", "0"])[batch.opens * 1]
    )
    relations = cells("deprel", Strings.of(["dep", "root"])[heads.equals(b"0") * 1])
    spacing = _unusual_spacing(batch, typed)
    if spacing:  # A multiword token's line is made from its last word.
        first_words = np.flatnonzero(~continues)[np.cumsum(~continues) - 1]
        spacing["SpacesBefore"] = spacing["SpacesBefore"][first_words]
    of_tokens = with_columns(repeated(_NO_SPACE, touches), spacing)
    if batch.offsets:
        starts, ends = map(numerals, batch.offsets)
        of_tokens = with_columns(of_tokens, {"TokenRange": join_rows(starts, b":", ends)})
    misc = with_columns(only(of_tokens, ~(continues | is_continued)), in_misc)
    row = [
        ids,
        words,
        *map(cells, STANDARD[2:6]),
        heads,
        relations,
        cells("deps"),
        or_else(misc, NO_TAG),
    ]
    rows = join_rows(
        _document_lines(batch),
        comments,
        _range_lines(typed, ids, continues, of_tokens),
        *[part for cell in row for part in (b"\t", cell)][1:],
        *(b"\n", repeated(b"\n", batch.closes)),
    )
    return composed(rows.data)


def _are_trim(cells: Strings, may_have_spaces: bool = True) -> bool:
    """A quick look, which spares nearly every file the slow mending."""
    lines = join_rows(cells, b"\0").data
    if not lines.isascii() and re.search(_WIDE_SPACE, lines.decode()):
        return False
    strays = (b"\0 ", b" \0", b"  ") if may_have_spaces else (b" ",)
    return not (lines.startswith(b" ") or any(x in lines for x in (*strays, *_CONTROL_SPACES)))


def _document_lines(batch: Batch) -> Strings:
    """Before the first word of each document. One with no words cannot be written."""
    documents = batch.documents
    if documents is None or not documents.are_announced:
        return blanks(len(batch.words))
    ids = map_each(
        documents.ids, lambda id: f" id = {' '.join(id.splitlines())}" * bool(id.strip())
    )
    document = runs_of(documents.bounds)
    lines = join_rows(b"# newdoc", ids, b"\n")
    return only(lines[document], np.diff(document, prepend=-1) > 0)


def _range_lines(tokens: Strings, ids: Strings, continues: Flags, misc: Strings) -> Strings:
    """Before the first word of each multiword token, a line for the token as it was typed."""
    opens = ~continues & np.roll(continues, -1)
    first, last = np.flatnonzero(opens), np.flatnonzero(continues & ~np.roll(continues, -1))
    if not len(first):
        return blanks(len(ids))
    misc = or_else(misc[last], NO_TAG)
    lines = join_rows(
        ids[first], b"-", ids[last], b"\t", tokens[first], b"\t_" * 7 + b"\t", misc, b"\n"
    )
    return only(lines[np.maximum(np.cumsum(opens) - 1, 0)], opens)


def _unusual_spacing(batch: Batch, written: Strings) -> dict[str, Strings]:
    """For each word's token, where there is anything but one space. `written` are the tokens."""
    tokens, documents = batch.tokens, batch.documents
    if tokens is None or documents is None or documents.texts is None or not batch.has_own_text:
        return {}
    texts, data = documents.texts, documents.texts.data
    is_filled = np.diff(documents.bounds) > 0
    firsts, lasts = documents.bounds[:-1][is_filled], documents.bounds[1:][is_filled] - 1

    # All the words of a token have its span, so only the last is followed by a gap.
    gap_ends = np.append(tokens.starts[1:], 0)
    gap_ends[lasts] = texts.ends[is_filled]
    if documents.are_rows:
        gap_ends[lasts] -= len(row_ending(documents.lines))
    after = Strings(data, tokens.ends, np.maximum(gap_ends, tokens.ends))

    gap_starts = tokens.starts.copy()
    gap_starts[firsts] = texts.starts[is_filled]
    if batch.origin and batch.origin.before.isspace():  # Blank lines, which came by themselves.
        gap_starts[0] = 0
    before = Strings(data, gap_starts, tokens.starts)

    inside, is_changed = Strings(data, tokens.starts, tokens.ends), np.zeros(len(written), np.bool_)
    if (inside.sizes != written.sizes).any() or having(inside, b"\t\r\n").any():
        is_changed = ~are_equal(inside, written)
    return {
        "SpacesBefore": _escaped(before, before.sizes > 0),
        "SpacesInToken": _escaped(inside, is_changed),
        "SpacesAfter": _escaped(after, (after.sizes > 0) & ~after.equals(b" ")),
    }


def _escaped(spans: Strings, where: Flags) -> Strings:
    return only(map_where(spans, where, _escape), where) if where.any() else blanks(len(spans))


def _escape(text: str) -> str:
    return "".join(
        _ESCAPES.get(x, x if x.isprintable() or ord(x) > 0xFFFF else f"\\u{ord(x):04X}")
        for x in text
    )


def composed(data: bytes) -> bytes:
    return data if data.isascii() else unicodedata.normalize("NFC", data.decode()).encode()


def valid_text(text: str) -> str:
    """For a word or a lemma, which may have single spaces inside it."""
    return " ".join(text.split()) or "_" * bool(text) if re.search(_STRAY_SPACE, text) else text


def valid_tag(tag: str) -> str:
    return "_".join(tag.split())


def valid_feats(feats: str) -> str:
    """In alphabetical order, whatever their case, and likewise the values of each."""
    pairs = (feature.partition("=") for feature in valid_tag(feats).split("|"))
    spelt = [name + is_ + ",".join(sorted(x.split(","), key=str.lower)) for name, is_, x in pairs]
    is_of_ud = all("=" in feature for feature in spelt)
    return "|".join(sorted(dict.fromkeys(spelt), key=str.lower)) if is_of_ud else valid_tag(feats)


_MENDERS = {"form": valid_text, "lemma": valid_text, "feats": valid_feats}


def valid_cells(column: str, cells: Strings) -> Strings:
    return map_each(cells, _MENDERS.get(column, valid_tag))


def fault_in(column: str, cell: str) -> str:
    """What is wrong with it, or nothing."""
    if not unicodedata.is_normalized("NFC", cell):
        return "is not in Unicode's composed form, NFC"
    if cell == _MENDERS.get(column, valid_tag)(cell):
        return ""
    return "has stray white space" if re.search(r"\s", cell) else "is out of alphabetical order"
