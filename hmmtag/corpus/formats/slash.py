"""word/TAG and its kin: a sentence a line, a word a line, or Penn's chunked .pos files."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hmmtag.corpus.formats.tokens import sentence_lines, spaceless_words
from hmmtag.corpus.parsing import cutting, stops
from hmmtag.corpus.parsing.evidence import Verdict, are_tags
from hmmtag.corpus.parsing.format import Block, Evidence, Format, Layout
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.errors import InputError, quoted
from hmmtag.kernels.arrays import Ints, bounds_of, runs_of
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import Batch
from hmmtag.text.lookup import PENN_ESCAPES
from hmmtag.text.strings import (
    distinct,
    map_each,
    matching,
    repeated,
    replaced,
    splice,
    unescape_spaces,
)

_SEPARATORS = "/_\\#|"
_DIVIDER = "###/###"  # Between sentences, where each word has a line.
_URL = r"\w+://[^/]*(/.*[a-z\d/])?"


@dataclass(frozen=True)
class Slash(Format):
    name = "slash"
    extensions = (".pos",)
    rewrites = splits_at_spaces = True

    separator: str = "/"

    def recognise(self, head: Head) -> Evidence:
        """Tables of words go by the same extension."""
        if head.extension in self.extensions and head.filled and _tagged_share(head)[0] < 0.3:
            return Evidence.FAINT
        return super().recognise(head)

    def by_shape(self, head: Head) -> Evidence:
        options = head.options
        if not options.expects_prose and (known := options.knowledge):
            splits = (token.rpartition("/") for token in head.tokens)
            if all(known.has_word(word) and tag in known.tags for word, _, tag in splits):
                return Evidence.PROOF

        wants_tags = options.needs_tags or options.expects_tags or options.tag_map is not None
        share, pairs = _tagged_share(head)
        if not pairs or not (wants_tags or share > 0.7):
            return Evidence.NONE
        if wants_tags and share > 0.5:
            return Evidence.LIKELY

        verdict = are_tags(pairs, options)
        # Unlike AC/DC and TCP/IP, every word has one, and some word is in small letters.
        is_throughout = share > 0.9 and len(pairs) > 1 and any(x != x.upper() for x, _ in pairs)
        if share > 0.7 and (verdict == Verdict.YES or (verdict == Verdict.MAYBE and is_throughout)):
            return Evidence.LIKELY
        if wants_tags and (verdict >= Verdict.MAYBE or all(x.isupper() for _, x in pairs)):
            return Evidence.FAINT
        return Evidence.DOUBTFUL.given(is_throughout and len(pairs) > 5)

    def layout(self, head: Head) -> Layout:
        return super().layout(head)._replace(format=_kind_of(head))

    def describe(self) -> str:
        return f"{self.name}, with each word{self.separator}TAG"

    def parse(self, block: Block) -> Batch:
        return self._batch(block, *scan(block.data, "spaces"))

    def _batch(self, block: Block, tokens: Strings, bounds: Ints) -> Batch:
        words, slots, tags = _split(tokens, self.separator)
        batch = block.batch(unescape_spaces(words), bounds, (tags,), words.starts, slots=(slots,))
        return batch.without_blanks()

    def rewrite(self, batch: Batch) -> bytes:
        block = Block.of(batch)
        marked = join_rows(*_marked(batch.one_tag, self.separator))
        return splice(block.data, [(block.slots[0], marked)])

    def write(self, batch: Batch) -> bytes:
        return sentence_lines(batch, spaceless_words(batch), *_marked(batch.one_tag, "/"))

    def is_written_as(self, layout: Layout) -> bool:
        return layout.format == self


@dataclass(frozen=True)
class WordALine(Slash):
    closing_line_ends = 2

    at_stops: bool = False  # Where nothing else parts the sentences.

    def describe(self) -> str:
        return (
            f"{self.name}, with one word{self.separator}TAG a line"
            + f", {stops.DESCRIPTION}" * self.at_stops
        )

    def last_end(self, data: bytearray, start: int) -> int:
        if self.at_stops:
            lines = Block("", bytes(data[: cutting.line_end(data, 0)]), layout=Layout(self))
            batch = self.parse(lines)
            assert batch.places is not None
            return int(batch.places[batch.bounds[-2]]) if len(batch) > 1 else 0
        divider = rb"[\r\n] *" + _DIVIDER.encode() + rb"[ \t]*+" + cutting.LINE_END
        return cutting.after_last(divider + b"|" + cutting.BLANK_LINE, data, start)

    def parse(self, block: Block) -> Batch:
        tokens, lines = scan(block.data, "spaces")
        divides = tokens.equals(_DIVIDER.encode())
        opens = divides | (np.diff(runs_of(lines), prepend=-2) > 1)
        if self.at_stops:
            words, _, tags = _split(tokens, self.separator)
            opens |= stops.after_stops(words, tags)
        bounds = bounds_of(~divides)[np.append(np.flatnonzero(opens), len(tokens))]
        return self._batch(block, tokens[~divides], bounds)


@dataclass(frozen=True)
class PennChunks(Slash):
    """Penn's .pos files, in which a sentence runs over several lines."""

    closing_line_ends = 2

    def describe(self) -> str:
        return f"{self.name}, in Penn's chunks"

    def last_end(self, data: bytearray, start: int) -> int:
        """After a stop and a blank line, once it is plain that no closing quote follows."""
        ending = rb"/\.[ \t]*+" + cutting.BLANK_LINE + rb"(?=\s*+[\w\[=`])"
        return cutting.after_last(ending, data, 0) or cutting.line_end(data, 0) * data.isspace()

    def parse(self, block: Block) -> Batch:
        tokens, bounds = scan(block.data, "spaces")
        line = runs_of(bounds)
        first_on_line = tokens[bounds[line]]
        rules = first_on_line.startswith(b"=====") & (first_on_line.rfind(ord("/")) < 0)
        opens, closes = tokens.equals(b"["), tokens.equals(b"]")
        is_word = ~(opens | closes | rules | first_on_line.startswith(b"*x*"))
        # A blank line ends a sentence, except the one that always stands between two chunks.
        after_blank = np.diff(line, prepend=0) > 1
        starts = np.flatnonzero(rules | (after_blank & ~(opens & np.roll(closes, 1))))

        words, slots, tags = _split(tokens[is_word], "/")
        tags = map_each(tags, lambda tag: tag.split("|")[0] or tag)  # JJ|NN: the annotator's first.
        # What closes a quotation or a bracket belongs to the sentence before, whatever parts them.
        is_closer = tags.equals(b"''") | tags.equals(b")") | tags.equals(b"-RRB-")
        others = np.append(np.flatnonzero(~is_closer), len(words))
        starts = bounds_of(is_word)[starts]
        firsts = others[np.searchsorted(others, starts)]
        # `` Who ? '' she asked .
        moved = firsts[(firsts > starts) & (firsts < len(words))]
        goes_on = matching(words[moved], lambda word: word[0].islower())
        sentences = np.union1d(np.setdiff1d(firsts, moved[goes_on]), [0, len(words)])
        return block.batch(
            replaced(words, PENN_ESCAPES), sentences, (tags,), words.starts, slots=(slots,)
        )


def _kind_of(head: Head) -> Slash:
    if _penn_tokens(head) is not None:
        return PennChunks()
    lines, separator = [line.strip() for line in head.lines], _separator_of(head.tokens)
    if _DIVIDER in lines:
        return WordALine(separator)

    if len(head.tokens) == len(head.filled) > 1:
        has_neighbours = any(a and b for a, b in pairwise(lines))
        has_gaps = "" in lines[lines.index(head.filled[0].strip()) :]
        if has_neighbours and has_gaps:
            return WordALine(separator)
        has_stops = any(line.startswith(f".{separator}") for line in lines[1:])
        if has_stops and not has_gaps and head.options.expects_prose:
            return WordALine(separator, at_stops=True)
    return Slash(separator)


def _penn_tokens(head: Head) -> list[str] | None:
    """The words of a Penn .pos file; None if this is not one."""
    lines = [line.strip() for line in head.filled]
    has_chunk = any(x.startswith("[ ") and x.endswith(" ]") and "/" in x[3:-3] for x in lines)
    if not (has_chunk or any(len(line) >= 10 and not line.strip("=") for line in lines)):
        return None
    lines = [line for line in lines if not line.startswith(("=====", "*x*"))]
    return [token for line in lines for token in line.split() if token not in "[]"]


def _separator_of(tokens: list[str]) -> str:
    """The mark that most tokens have. Of a slash and an underscore, the one more often last."""
    text = " ".join(tokens)
    counts = {x: sum(x in token[1:-1] for token in tokens) for x in _SEPARATORS if x in text}
    best = max(counts, key=counts.__getitem__, default="/")
    if best not in "/_" or "_" not in counts:
        return best
    leads = [token.rfind("_", 1, -1) - token.rfind("/", 1, -1) for token in tokens]
    return "_" if sum(lead > 0 for lead in leads) > sum(lead < 0 for lead in leads) else "/"


def _tagged_share(head: Head) -> tuple[float, list[tuple[str, str]]]:
    """The share of words that have a tag, and those words with their tags."""
    tokens = _penn_tokens(head) or head.tokens
    tokens = [x for x in tokens if x != _DIVIDER and not ("://" in x and re.fullmatch(_URL, x))]
    mark = _separator_of(tokens)
    pairs = [token.rpartition(mark)[::2] for token in tokens if mark in token[1:-1]]
    return len(pairs) / max(len(tokens), 1), [(word, tag) for word, tag in pairs if word]


def _split(tokens: Strings, separator: str) -> tuple[Strings, Strings, Strings]:
    """The words, the rest of each token, and the tags."""
    cuts = tokens.rfind(ord(separator))
    tagged = (cuts > tokens.starts) & (cuts < tokens.ends - 1)
    cuts = np.where(tagged, cuts, tokens.ends)
    tags = tags_in(Strings(tokens.data, cuts + tagged, tokens.ends))
    return Strings(tokens.data, tokens.starts, cuts), Strings(tokens.data, cuts, tokens.ends), tags


def _marked(tags: Strings, separator: str) -> tuple[Strings, Strings]:
    """A column with the separator of each tag, and the tags."""
    if separator.encode() in tags.data or b" " in tags.data:
        for tag in distinct(tags)[0]:
            if " " in tag or separator in tag:
                problem = f"the tag {quoted(tag)} cannot be written as word{separator}TAG"
                raise InputError(problem, "choose another format, such as --to vertical")
    return repeated(separator.encode(), tags.sizes > 0), tags


FORMAT = Slash()
