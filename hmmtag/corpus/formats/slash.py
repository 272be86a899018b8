"""word/TAG, a sentence a line as in the Brown corpus, or in Penn's chunked .pos files."""

import re
from collections.abc import Sequence

import numpy as np

from hmmtag.arrays import runs_of
from hmmtag.corpus.batch import Batch, Block, Layout
from hmmtag.corpus.formats.lines import kept_bounds, one_tag_layout, tags_in
from hmmtag.corpus.formats.raw import sentence_lines, spaceless_words
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import InputError, quoted
from hmmtag.kernels.text.scanner import scan
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import (
    distinct,
    map_each,
    repeated,
    replaced,
    splice,
    unescape_spaces,
)

PENN_ESCAPES = {"\\/": "/", "\\*": "*"}
_PENN_LINE = re.compile(r"\s*(\[ .+/\S+ +\]|={10,})\s*")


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


def layout(name: str, head: list[str], options: ReadOptions) -> Layout:
    plain = one_tag_layout(name, head, options)
    if penn_tokens(head) is not None:
        return plain._replace(format="penn", separator="/")
    tokens = [token for line in head for token in re.findall("[^ \t]+", line)]
    return plain._replace(separator=separator_of(tokens))


def parse(block: Block, tokeniser: Tokeniser) -> Batch:
    tokens, bounds = scan(block.data, "spaces")
    words, slots, tags = _split(tokens, block.layout.separator)
    batch = Batch(unescape_spaces(words), bounds, (tags,), block, words.starts, (slots,))
    return batch.without_blanks()


def _split(tokens: Strings, separator: str) -> tuple[Strings, Strings, Strings]:
    """The words, the rest of each token, and the tags."""
    cuts = tokens.rfind(ord(separator))
    tagged = (cuts > tokens.starts) & (cuts < tokens.ends - 1)
    cuts = np.where(tagged, cuts, tokens.ends)
    tags = tags_in(Strings(tokens.data, cuts + tagged, tokens.ends))
    return Strings(tokens.data, tokens.starts, cuts), Strings(tokens.data, cuts, tokens.ends), tags


def parse_penn(block: Block, tokeniser: Tokeniser) -> Batch:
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
    return Batch(replaced(words, PENN_ESCAPES), sentences, (tags,), block, words.starts, (slots,))


def _marked(tags: Strings, separator: str) -> Strings:
    """Each tag with its separator."""
    if separator.encode() in tags.data or b" " in tags.data:
        for tag in distinct(tags)[0]:
            if " " in tag or separator in tag:
                problem = f"the tag {quoted(tag)} cannot be written as word{separator}TAG"
                raise InputError(problem, "choose another format, such as --to vertical")
    return join_rows(repeated(separator.encode(), tags.sizes > 0), tags)


def rewrite(batch: Batch, tags: Sequence[Strings], confidence: Strings | None) -> bytes:
    assert batch.block is not None
    edit = batch.slots[0], _marked(tags[0], batch.block.layout.separator)
    return splice(batch.block.data, [edit])


def write(batch: Batch, tags: Sequence[Strings], confidence: Strings | None) -> bytes:
    return sentence_lines(batch, spaceless_words(batch), _marked(tags[0], "/"))
