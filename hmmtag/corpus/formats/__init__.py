"""The formats, by name. Adding one takes a module here and a line in the table."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from hmmtag.corpus.batch import Batch, Block, Layout
from hmmtag.corpus.formats import columns, conllu, ends, jsonl, raw, slash, symbols, trees
from hmmtag.corpus.formats.lines import one_tag_layout
from hmmtag.corpus.options import ReadOptions
from hmmtag.kernels.text.strings import Strings
from hmmtag.splitting.tokeniser import Tokeniser

# Takes a batch, a column of tags for each field, and perhaps a column of confidences.
Writer = Callable[[Batch, Sequence[Strings], Strings | None], bytes]


class Format(NamedTuple):
    parse: Callable[[Block, Tokeniser], Batch]
    last_end: Callable[[bytearray, int], int]  # Where the last whole sentence ends, or 0.
    layout: Callable[[str, list[str], ReadOptions], Layout] = one_tag_layout
    rewrite: Writer | None = None  # Changes the tags in a file and nothing else.
    holds_confidence: bool = False


FORMATS = {
    "conllu": Format(conllu.parse, ends.blank_line, conllu.layout, conllu.rewrite, True),
    "conll": Format(columns.parse, ends.blank_line, columns.layout, columns.rewrite, True),
    "vertical": Format(columns.parse, ends.blank_or_markup, columns.layout, columns.rewrite, True),
    "slash": Format(slash.parse, ends.line, slash.layout, slash.rewrite),
    "ptb": Format(trees.parse, trees.last_end, rewrite=trees.rewrite),
    "jsonl": Format(jsonl.parse, ends.line, rewrite=jsonl.rewrite, holds_confidence=True),
    "text": Format(raw.parse_text, ends.line, raw.layout),
    "lines": Format(raw.parse_lines, ends.line),
    "tokens": Format(raw.parse_tokens, ends.line),
    "chars": Format(symbols.parse_chars, ends.line),
    "fasta": Format(symbols.parse_fasta, ends.fasta_record),
}

# Dialects, which a format's `layout` picks and users need not name.
FORMATS |= {
    "penn": Format(slash.parse_penn, ends.penn_sentence, rewrite=slash.rewrite),
    "wrapped": Format(raw.parse_wrapped, ends.blank_line),
    "loaded": Format(jsonl.parse, ends.line),  # Sentences from one of NLTK's loaders.
}

WRITERS: dict[str, Writer] = {
    "slash": slash.write,
    "vertical": columns.write,
    "conllu": conllu.write,
    "jsonl": jsonl.write,
    "tokens": raw.write_tokens,
}
