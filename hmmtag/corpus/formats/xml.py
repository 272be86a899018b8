"""XML whose words are elements: <w>, <pc> and <c> in TEI and the BNC, and <t word=…> in TIGER."""

import re
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hmmtag.corpus.markup.editorial import edited
from hmmtag.corpus.markup.tags import (
    BLANK,
    CLOSING,
    OPENING,
    Attribute,
    CheckingCutter,
    Tags,
    text_of,
)
from hmmtag.corpus.options import NAMED_COLUMNS, ReadOptions
from hmmtag.corpus.parsing import stops
from hmmtag.corpus.parsing.cutting import Cutter, line_end
from hmmtag.corpus.parsing.format import Block, Evidence, Format, Layout
from hmmtag.corpus.parsing.head import HEAD_BYTES, Head, starts_a_page
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.corpus.parsing.token_table import PROBABILITY, text_columns
from hmmtag.errors import InputError, OptionError, quoted
from hmmtag.kernels.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.text.markup import stripped
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import ONE_TAG, Batch, Passage
from hmmtag.text.strings import (
    Edit,
    blanks,
    having,
    map_where,
    matching,
    only,
    or_else,
    overlaid,
    repeated,
    replaced,
    splice_unordered,
)

_WORD_TAG = rb"<(?:\w++:)?(?:(?:w|pc|c)[\s>]|t\s[^<>]*?\bword\s*=)"
_HTML = r"(?i)<(!doctype html|/?(html|body|p|div|span|h\d|a|b|i|em|br|li|ul|ol|table|tr|td|img)\b)"
_DIVISIONS = "p ab l lg u sp head item cell note div text body".split()  # They end a sentence.
_MOST_UNMARKED = 3  # Times the words' text. Some corpora give each sentence as plain text too.
_MOSTLY_UNMARKED = (
    "most of this XML's text is outside <w>, <pc> and <c>, and is not read; "
    "add --from html to read all of it, or --from xml if those are all you want"
)
_ESCAPES = {"&": "&amp;", "<": "&lt;", '"': "&quot;"}


class _Words(NamedTuple):
    elements: Ints
    texts: Strings
    opens: Flags  # Which open a sentence.
    ends: Ints  # The places that lie outside every sentence, just after a tag.


@dataclass(frozen=True)
class Xml(Format):
    name = "xml"
    extensions = (".xml", ".tei")
    rewrites = holds_columns = True
    answers_at_once = False

    word_attribute: str | None = None
    tag_attributes: tuple[str, ...] = ("pos",)
    at_stops: bool = False  # For want of <s>.
    own_division: str = ""  # An element that ends sentences here, besides the usual ones.

    def recognise(self, head: Head) -> Evidence:
        if head.extension not in self.extensions or not head.filled:
            return super().recognise(head)
        return (
            Evidence.FAINT
            if has_rows(head) and not re.search(_WORD_TAG, head.data)
            else Evidence.EXTENSION
        )

    def by_shape(self, head: Head) -> Evidence:
        lines = [line.strip() for line in head.filled]
        if not re.match(r"<[?!]?[A-Za-z_-]", lines[0]) or starts_a_page(head.data):
            return Evidence.NONE
        if first_word(head.data) is not None:
            return Evidence.SIGNATURE.given(
                b"</" in head.data or b"/>" in head.data or not head.is_whole
            )
        if re.match(_HTML, lines[0]):
            return Evidence.NONE
        # With no words in sight, its refusal says what is missing.
        are_all_markup = all(line.startswith("<") and line.endswith(">") for line in lines)
        is_evident = lines[0].startswith("<?xml") or (
            are_all_markup and (len(lines) > 2 or not head.is_whole)
        )
        return Evidence.FAINT.given(is_evident)

    def layout(self, head: Head) -> Layout:
        options = head.options
        self.refuse(sentence=options.sentence)

        def is_used(name: str) -> bool:
            return bool(re.search(rb"\s" + re.escape(name.encode()) + rb"\s*=", head.data))

        for option, name in [("word", options.word), *(("tag", x) for x in options.tag or ())]:
            if name is None:
                continue
            if not re.fullmatch(r"[^\W\d][\w.:-]*", name):
                raise OptionError(
                    f"--{option} {name} names no attribute", "give a name, such as pos"
                )
            may_be_new = option == "tag" and options.retags
            if not (may_be_new or is_used(name) or name in NAMED_COLUMNS):
                raise OptionError(f"this XML has no attribute {quoted(name)}", f"check --{option}")
        if options.word in (options.tag or ("pos",)):
            raise OptionError(
                "the word and the tag are in the same attribute", "set --word or --tag"
            )

        # A model that learnt from some other attribute goes on using it.
        learnt = options.learnt_fields
        is_own = (
            learnt not in ((), ONE_TAG)
            and all(map(is_used, learnt))
            and not set(learnt) & NAMED_COLUMNS.keys()
        )
        fields = options.tag or (learnt if is_own else None)
        format, warning = Xml(options.word, fields or ("pos",)), ""
        if re.search(_WORD_TAG, head.data):
            tags = Tags(head.data[:HEAD_BYTES])
            if options.format is None and _is_mostly_unmarked(tags):
                warning = _MOSTLY_UNMARKED
            if not re.search(rb"<(?:\w++:)?s[\s>]", head.data):
                format = format._with_other_sentences(tags)
        hint = f"read as {format.describe()}" * format.at_stops
        return Layout(format, fields or ONE_TAG, hint=hint, warning=warning)

    def _with_other_sentences(self, tags: Tags) -> "Xml":
        """For a file with no <s>."""
        elements, texts = self._word_elements(tags)
        marks = {OPENING: "<", CLOSING: ">"}
        items = [(marks.get(x), y) for x, y in zip(tags.kinds, tags.names.tolist(), strict=True)]
        for element, text in zip(elements.tolist(), texts.tolist(), strict=True):
            items[element] = "", text
        marked = ((mark, text) for mark, text in items if mark is not None)
        name, is_sentence = stops.sentence_element(marked, "|".join(_DIVISIONS))
        return replace(self, at_stops=not is_sentence, own_division=name)

    def describe(self) -> str:
        tags = " and ".join(map(quoted, self.tag_attributes))
        return f"{self.name}, with tags in {tags}" + f", {stops.DESCRIPTION}" * self.at_stops

    def cutter(self, name: str, options: ReadOptions) -> Cutter:
        return _XmlCutter(name, self)

    def words_in(self, tags: Tags) -> _Words:
        elements, texts = self._word_elements(tags)
        is_own = bool(self.own_division) and not self.at_stops
        is_sentence = tags.called(self.own_division if is_own else "s")
        is_word = np.zeros(len(tags), np.bool_)
        is_word[elements] = is_word[tags.partners[elements]] = True
        is_outside = (tags.depths(is_sentence) <= 0) & (
            tags.depths(is_word | tags.called("w")) <= 0
        )
        divisions = [*_DIVISIONS, self.own_division] if self.own_division else _DIVISIONS
        divides = is_sentence | (tags.called(*divisions) & is_outside)

        opens = np.diff(np.cumsum(divides)[elements], prepend=-1) > 0
        ends = tags.ends[divides & is_outside]
        if self.at_stops:
            opens |= stops.after_stops(texts, blanks(len(texts)))
            firsts = elements[opens & (elements > 0)]
            ends = np.union1d(ends, tags.starts[firsts[is_outside[firsts - 1]]])
        return _Words(elements, texts, opens, ends)

    def _word_elements(self, tags: Tags) -> tuple[Ints, Strings]:
        is_w = tags.called("w")
        elements = np.flatnonzero(tags.are_whole & (is_w | tags.called("pc", "c", "t")))
        reading = edited(tags)
        elements = elements[np.frombuffer(reading, np.uint8)[tags.starts[elements]] != BLANK[0]]
        is_terminal = tags.called("t")[elements]
        texts = only(tags.content(elements, reading), ~is_terminal)
        if self.word_attribute:
            texts = or_else(tags.attribute(elements, self.word_attribute).value, texts)
        texts = text_of(texts)
        for name in ("word", "norm"):  # TIGER's words, and the parts of a multiword token in TEI.
            if (is_empty := texts.sizes == 0).any():
                given = tags.attribute(elements[is_empty], name).value
                texts = overlaid(texts, is_empty, text_of(given))
        elements, texts = elements[texts.sizes > 0], texts[texts.sizes > 0]

        # A <w> that holds others only groups them, and a <c> inside a word is one of its letters.
        w_before = bounds_of(is_w[elements])
        inner_end = np.searchsorted(elements, tags.partners[elements], "right")
        is_group = w_before[inner_end] > w_before[1:]
        elements, texts = elements[~is_group], texts[~is_group]
        covered_to = np.maximum.accumulate(np.append(-1, tags.partners[elements]))[:-1]
        return elements[elements > covered_to], texts[elements > covered_to]

    def parse(self, block: Block) -> Batch:
        tags = Tags(block.data)
        elements, words, opens, _ = self.words_in(tags)
        values = [text_of(tags.attribute(elements, x).value) for x in self.tag_attributes]
        if self.tag_attributes == ("pos",) and b"c5" in block.data:  # The BNC's <c> has only that.
            is_sign = tags.called("c")[elements]
            values = [or_else(values[0], only(tags.attribute(elements, "c5").value, is_sign))]

        opening = Strings(block.data, tags.starts[elements], tags.ends[elements])
        bounds = np.append(np.flatnonzero(opens), len(words))
        return block.batch(
            words, bounds, tuple(map(tags_in, values)), opening.starts, slots=(opening,)
        )

    def other_columns(self, batch: Batch) -> dict[str, Strings]:
        (opening,) = Block.of(batch).slots
        lemmas = or_else(*(Attribute.of(opening, name).value for name in ("lemma", "hw")))
        return {"lemma": text_of(lemmas), "feats": text_of(Attribute.of(opening, "feats").value)}

    def escaped(self, character: str) -> str:
        return f"&#{ord(character)};"

    def rewrite(self, batch: Batch) -> bytes:
        block = Block.of(batch)
        (opening,) = block.slots
        values = dict(zip(self.tag_attributes, batch.tags, strict=True))
        values |= text_columns(batch)
        edits = [_setting(Attribute.of(opening, name), name, x) for name, x in values.items()]
        for name in batch.outdated:
            if name.encode() in block.data:
                edits.append(_removal(Attribute.of(opening, name)))
        return splice_unordered(block.data, edits)


def first_word(data: bytes) -> int | None:
    """The place of the first word element that is not just quoted."""
    pattern = rb"(?s)<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|(" + _WORD_TAG + rb")"
    return next((found.start() for found in re.finditer(pattern, data) if found[1]), None)


def has_rows(head: Head) -> bool:
    """Corpus workbenches give their vertical files the extension and the markup of XML."""
    return any("\t" in line.strip() and "<" not in line for line in head.filled)


def _is_mostly_unmarked(tags: Tags) -> bool:
    """As in an edition that uses <c> only for its initials, or <w> for words that a line breaks."""
    sizes = stripped(Strings(tags.data, tags.ends[:-1], tags.starts[1:])).sizes
    in_word, in_text = tags.inside("w", "pc", "c"), tags.inside("p", "ab", "l", "u", "s")
    is_unmarked = in_text & ~in_word & ~tags.inside("teiHeader", "header")
    return bool(sizes[is_unmarked[:-1]].sum() > _MOST_UNMARKED * sizes[in_word[:-1]].sum())


def _removal(old: Attribute) -> Edit:
    """Only where it holds a probability as we write them."""
    is_ours = matching(old.value, re.compile(PROBABILITY).fullmatch)
    return old.whole[is_ours], blanks(int(is_ours.sum()))


def _setting(old: Attribute, name: str, values: Strings) -> Edit:
    """An attribute keeps its own quotation marks. A new one comes last."""
    values, data = replaced(values, _ESCAPES), old.value.data
    in_apostrophes = np.frombuffer(data, np.uint8)[old.value.starts - 1] == ord("'")
    needs_escape = in_apostrophes & old.is_present & having(values, b"'")
    values = map_where(values, needs_escape, lambda text: text.replace("'", "&apos;"))

    is_new = ~old.is_present & (values.sizes > 0)
    return old.value, join_rows(
        repeated(f' {name}="'.encode(), is_new), values, repeated(b'"', is_new)
    )


class _XmlCutter(CheckingCutter):
    def __init__(self, name: str, format: Xml) -> None:
        super().__init__(name, format.last_end)
        self._format, self._has_words = format, False

    def whole_sentences(self, pending: bytearray, start: int) -> Passage | None:
        tags = Tags(bytes(pending))
        self.check_depth(Passage(self.name, tags.data, self.line), tags)
        words = self._format.words_in(tags)
        if len(words.ends):
            end = int(words.ends[-1])
        elif len(tags) and not tags.called("s", "w", "pc", "c", "t").any():
            end = int(tags.ends[-1])
        else:
            end = line_end(pending, 0) if pending.isspace() else 0
        self._has_words |= len(words.elements) > 0
        return self.take(pending, end) if end else None

    def rest(self, pending: bytearray) -> Passage:
        block = super().rest(pending)
        is_empty = block.line == 1 and not block.data.strip()
        if not (
            self._has_words or is_empty or len(self._format.words_in(Tags(block.data)).elements)
        ):
            problem = 'this XML has no words: no <w>, <pc> or <c> with text, and no <t word="…">'
            remedy = "mark each word so, or add --from html to tag its text as prose"
            raise InputError(problem, remedy, self.name, 1)
        return block


FORMAT = Xml()
