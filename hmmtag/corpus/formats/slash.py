"""word/TAG, a sentence a line as in the Brown corpus, or in Penn's chunked .pos files."""

import re

import numpy as np

from hmmtag.arrays import runs_of
from hmmtag.corpus import ends
from hmmtag.corpus.batch import Batch, Block, Layout
from hmmtag.corpus.columns import Columns
from hmmtag.corpus.format import Evidence, Format
from hmmtag.corpus.formats.tokens import sentence_lines, spaceless_words
from hmmtag.corpus.head import Head
from hmmtag.corpus.rows import kept_bounds, tags_in
from hmmtag.corpus.tabular import looks_like_tag
from hmmtag.errors import InputError, quoted
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.lookup import PENN_ESCAPES
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import distinct, map_each, repeated, replaced, splice, unescape_spaces

_PENN_LINE = re.compile(r"\s*(\[ .+/\S+ +\]|={10,})\s*")


class Slash(Format):
    name = "slash"
    extensions = (".pos",)
    rewrites = splits_at_spaces = True

    def by_shape(self, head: Head) -> Evidence:
        wants_tags = head.options.needs_tags or head.options.expects_tags
        share, tags = _slash_tags(head.filled)
        if (wants_tags and share > 0.5) or (share > 0.7 and _are_like_tags(tags)):
            return Evidence.LIKELY
        is_partly_tagged = any(tag.isupper() for tag in tags) and all(map(looks_like_tag, tags))
        return Evidence.FAINT.given(wants_tags and is_partly_tagged)

    def layout(self, head: Head) -> Layout:
        plain = super().layout(head)
        if penn_tokens(head.lines) is not None:
            return plain._replace(format=PennChunks(), separator="/")
        tokens = [token for line in head.lines for token in re.findall("[^ \t]+", line)]
        return plain._replace(separator=separator_of(tokens))

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        tokens, bounds = scan(block.data, "spaces")
        words, slots, tags = _split(tokens, block.layout.separator)
        batch = Batch(unescape_spaces(words), bounds, (tags,), block, words.starts, (slots,))
        return batch.without_blanks()

    def rewrite(self, batch: Batch, columns: Columns) -> bytes:
        assert batch.block is not None
        edit = batch.slots[0], _marked(columns.one_tag, batch.block.layout.separator)
        return splice(batch.block.data, [edit])

    def write(self, batch: Batch, columns: Columns) -> bytes:
        return sentence_lines(batch, spaceless_words(batch), _marked(columns.one_tag, "/"))

    def is_written_as(self, layout: Layout) -> bool:
        return layout.format == self and layout.separator == "/"


class PennChunks(Slash):
    """Penn's .pos files, in which a sentence runs over several lines."""

    closing_line_ends = 2

    def last_end(self, data: bytearray, start: int) -> int:
        return ends.after_last(rb"/\.[ \t]*" + ends.BLANK_LINE, data, max(0, start - 8))

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
        tokens, bounds = scan(block.data, "spaces")
        line = runs_of(bounds)
        first_on_line = tokens[bounds[line]]
        rules = first_on_line.startswith(b"=====") & (first_on_line.rfind(ord("/")) < 0)
        opens, closes = tokens.equals(b"["), tokens.equals(b"]")
        is_word = ~(opens | closes | rules | first_on_line.startswith(b"*x*"))
        # A blank line ends a sentence, except the one that always stands between two chunks.
        after_blank = np.diff(line, prepend=0) > 1
        starts = np.flatnonzero(rules | (after_blank & ~(opens & np.roll(closes, 1))))
        sentences = np.unique(kept_bounds(np.concatenate([[0], starts, [len(tokens)]]), is_word))
        words, slots, tags = _split(tokens[is_word], "/")
        tags = map_each(tags, lambda tag: tag.split("|")[0] or tag)  # JJ|NN: the annotator's first.
        return Batch(
            replaced(words, PENN_ESCAPES), sentences, (tags,), block, words.starts, (slots,)
        )


def penn_tokens(head: list[str]) -> list[str] | None:
    """The words of a Penn .pos file; None if these lines are not one."""
    if not any(_PENN_LINE.fullmatch(line) for line in head):
        return None
    lines = (line for line in head if not line.lstrip().startswith(("=====", "*x*")))
    return [token for line in lines for token in line.split() if token not in "[]"]


def separator_of(tokens: list[str]) -> str:
    """Whichever mark is more often a token's last."""
    leads = [token.rfind("_", 1, -1) - token.rfind("/", 1, -1) for token in tokens]
    return "_" if sum(lead > 0 for lead in leads) > sum(lead < 0 for lead in leads) else "/"


def _split(tokens: Strings, separator: str) -> tuple[Strings, Strings, Strings]:
    """The words, the rest of each token, and the tags."""
    cuts = tokens.rfind(ord(separator))
    tagged = (cuts > tokens.starts) & (cuts < tokens.ends - 1)
    cuts = np.where(tagged, cuts, tokens.ends)
    tags = tags_in(Strings(tokens.data, cuts + tagged, tokens.ends))
    return Strings(tokens.data, tokens.starts, cuts), Strings(tokens.data, cuts, tokens.ends), tags


def _marked(tags: Strings, separator: str) -> Strings:
    """Each tag with its separator."""
    if separator.encode() in tags.data or b" " in tags.data:
        for tag in distinct(tags)[0]:
            if " " in tag or separator in tag:
                problem = f"the tag {quoted(tag)} cannot be written as word{separator}TAG"
                raise InputError(problem, "choose another format, such as --to vertical")
    return join_rows(repeated(separator.encode(), tags.sizes > 0), tags)


def _slash_tags(lines: list[str]) -> tuple[float, list[str]]:
    """Read as word/TAG or word_TAG: the share of words that have a tag, and those tags."""
    tokens = penn_tokens(lines) or [x for line in lines for x in re.findall("[^ \t]+", line)]
    tokens = [token for token in tokens if not re.fullmatch(r"\w+://[^/]*(/.*[a-z\d/])?", token)]
    mark = separator_of(tokens)
    tags = [token.rpartition(mark)[2] for token in tokens if mark in token[1:-1]]
    return len(tags) / max(len(tokens), 1), tags


def _are_like_tags(endings: list[str]) -> bool:
    """Paths and snake_case names have the marks too, but seldom repeat a short ending."""
    in_capitals = sum((looks_like_tag(x) and not x.istitle()) or len(x) == 1 for x in endings)
    are_short = all(len(ending) < 20 and "." not in ending[1:-1] for ending in endings)
    is_repetitive = are_short and len(set(endings)) < len(endings)
    is_upper = in_capitals > 0.7 * len(endings)
    return len(endings) > 1 and (is_upper or is_repetitive or "." in endings)


FORMAT = Slash()
