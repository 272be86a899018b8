"""CoNLL-U, the format of Universal Dependencies."""

import re
from collections.abc import Sequence

import numpy as np

from hmmtag.arrays import Flags, runs_of
from hmmtag.corpus.batch import NO_TAG, Batch, Block, Layout
from hmmtag.corpus.formats.lines import Rows, tags_in
from hmmtag.corpus.options import NAMED_COLUMNS, ReadOptions
from hmmtag.errors import OptionError
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import map_each, numerals, only, or_else, repeated, splice

WIDTH, FORM, MISC = 10, 1, 9
_NAMES = {str(column + 1): name for name, column in NAMED_COLUMNS.items()}
_OTHER_ID = re.compile(r"\d+[-.]\d+")


def layout(name: str, head: list[str], options: ReadOptions) -> Layout:
    learnt = options.learnt_fields
    if not learnt or not all(field in NAMED_COLUMNS for field in learnt):
        learnt = (options.conllu_field,)
    fields = tuple(_NAMES.get(field, field) for field in options.tag or learnt)
    columns = tuple(NAMED_COLUMNS.get(field) or int(field) - 1 for field in fields)
    word = FORM if options.word is None else options.word - 1
    if max(word, *columns) >= WIDTH or min(columns) <= FORM or len({word, *columns}) <= len(fields):
        remedy = "CoNLL-U has 10 columns: the word is 2, upos 4, xpos 5 and feats 6"
        raise OptionError("--word and --tag name impossible columns", remedy)
    return Layout("conllu", fields, word, columns)


def parse(block: Block, tokeniser: Tokeniser) -> Batch:
    rows = Rows(block, "tabs")
    rows.keep(~rows.column(0).startswith(b"#"))
    # A spreadsheet may pad rows with empty cells.
    last_ends = rows.cells.ends[rows.firsts + rows.widths - 1]
    overfull = last_ends - rows.column(MISC).ends > rows.widths - WIDTH
    rows.refuse(
        (rows.widths < WIDTH) | overfull,
        "a CoNLL-U row has 10 fields, and this one has {width}",
        "separate the fields with tabs, and write _ for an empty one; or name another --from",
    )
    ids = rows.column(0)
    numbers = ids.integers()
    malformed = numbers < 0
    malformed[malformed] = [not _OTHER_ID.fullmatch(text) for text in ids[malformed].tolist()]
    rows.refuse(malformed, "this row's ID is not like 1, 1-2 or 1.1", "correct the first field")
    rows.keep(numbers >= 0, breaks=numbers == 1)
    words = rows.column(block.layout.word_column)
    rows.refuse(words.sizes == 0, "this row has no word", "fill in the word, or remove the row")
    slots = tuple(map(rows.column, block.layout.tag_columns))
    tags = tuple(
        # Having no features is an answer, not a missing one.
        slot if field == "feats" else tags_in(slot)
        for field, slot in zip(block.layout.fields, slots, strict=True)
    )
    return Batch(words, rows.bounds(), tags, block, words.starts, (*slots, rows.column(MISC)))


def rewrite(batch: Batch, tags: Sequence[Strings], confidence: Strings | None) -> bytes:
    assert batch.block is not None
    columns = batch.block.layout.tag_columns
    edits = {
        column: (slot, or_else(new, NO_TAG))
        for column, slot, new in zip(columns, batch.slots, tags, strict=False)
    }
    if confidence is not None:
        misc = batch.slots[-1]
        others = tags_in(misc)
        if b"TagProb=" in misc.data:
            others = map_each(others, _without_confidence)
        edits[MISC] = misc, _with_confidence(others, confidence)
    return splice(batch.block.data, [edits[column] for column in sorted(edits)])


def _without_confidence(misc: str) -> str:
    return "|".join(item for item in misc.split("|") if not item.startswith("TagProb="))


def _with_confidence(misc: Strings, confidence: Strings) -> Strings:
    return join_rows(misc, repeated(b"|", misc.sizes > 0), b"TagProb=", confidence)


def write(batch: Batch, tags: Sequence[Strings], confidence: Strings | None) -> bytes:
    """New CoNLL-U. `tags` are UPOS, XPOS and FEATS, in that order.

    Every word hangs from the first, since the official scorer refuses rows with no head.
    """
    batch = batch.without_blanks()
    words, opens = batch.words, batch.opens
    if not len(words):
        return b""
    sentence = runs_of(batch.bounds)
    ids = np.arange(len(words)) - batch.bounds[sentence] + 1
    clitics = np.zeros(len(words), np.bool_) if batch.clitics is None else batch.clitics
    touches_next = np.zeros(len(words), np.bool_)
    if batch.clitics is not None:
        touches_next[:-1] = words.ends[:-1] == words.starts[1:]

    spaced = join_rows(words, repeated(b" ", ~touches_next & ~batch.closes))
    texts = Strings.cut(spaced.data, np.append(spaced.starts, len(spaced.data))[batch.bounds])
    comments = only(join_rows(b"# text = ", texts, b"\n")[sentence], opens)
    in_range = clitics | np.roll(clitics, -1)
    misc = repeated(b"SpaceAfter=No", touches_next & ~in_range)
    if confidence is not None:
        misc = _with_confidence(misc, confidence)
    upos, xpos, feats = (or_else(column, NO_TAG) for column in tags)
    heads = Strings.of(["1\tdep", "0\troot"])[opens.astype(np.int64)]
    return join_rows(
        comments,
        _range_lines(words, numerals(ids), clitics, touches_next),
        *(numerals(ids), b"\t", words, b"\t_\t", upos, b"\t", xpos, b"\t", feats, b"\t"),
        *(heads, b"\t_\t", or_else(misc, NO_TAG), b"\n", repeated(b"\n", batch.closes)),
    ).data


def _range_lines(words: Strings, ids: Strings, clitics: Flags, touches_next: Flags) -> Strings:
    """Before each word that clitics follow, a line for the token as it was typed."""
    hosts = ~clitics & np.roll(clitics, -1)
    first, last = np.flatnonzero(hosts), np.flatnonzero(clitics & ~np.roll(clitics, -1))
    if not len(first):
        return only(words, hosts)
    tokens = Strings(words.data, words.starts[first], words.ends[last])
    misc = or_else(repeated(b"SpaceAfter=No", touches_next[last]), NO_TAG)
    lines = join_rows(ids[first], b"-", ids[last], b"\t", tokens, b"\t_" * 7 + b"\t", misc, b"\n")
    return only(lines[np.maximum(np.cumsum(hosts) - 1, 0)], hosts)
