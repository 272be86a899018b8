"""CoNLL-U, the format of Universal Dependencies."""

import re
from collections.abc import Sequence

import numpy as np

from hmmtag.arrays import Flags, runs_of
from hmmtag.corpus import ends
from hmmtag.corpus.batch import NO_TAG, Batch, Block, Layout
from hmmtag.corpus.columns import Columns, Extra
from hmmtag.corpus.format import Evidence, Format
from hmmtag.corpus.head import Head
from hmmtag.corpus.options import NAMED_COLUMNS, UD_TAGS, ReadOptions
from hmmtag.corpus.rows import Rows, tags_in
from hmmtag.errors import OptionError
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import blanks, distinct, map_each, numerals, only, or_else, repeated, splice

WIDTH, FORM, MISC = 10, 1, 9
_NAMES = {str(column + 1): name for name, column in NAMED_COLUMNS.items()}
_MISC_KEYS = {"confidence": "TagProb"}  # Any other extra goes there under its own name.
_COMMENT = r"# *(sent_id|text|newdoc|newpar|global\.columns)\b[^=]*(=|$)"
_OTHER_ID = re.compile(r"\d+[-.]\d+")


class Conllu(Format):
    name = "conllu"
    extensions = (".conllu",)
    rewrites = holds_extras = True
    closing_line_ends = 2

    def recognise(self, head: Head) -> Evidence:
        if head.extension == ".tsv":
            return Evidence.EXTENSION_AND_SIGNATURE.given(_is_conllu(head.lines))
        # It often goes by the older name, and gives itself away by its comments and ranges.
        has_own_rows = any(re.match(r"#|\d+-\d+\t", line) for line in head.lines)
        if head.extension.startswith(".conll") and has_own_rows and _is_conllu(head.lines):
            return Evidence.EXTENSION_AND_SIGNATURE
        return super().recognise(head)

    def by_shape(self, head: Head) -> Evidence:
        return Evidence.SIGNATURE.given(_is_conllu(head.filled))

    def layout(self, head: Head) -> Layout:
        options = head.options
        learnt = options.learnt_fields
        if not learnt or not all(field in NAMED_COLUMNS for field in learnt):
            learnt = (options.conllu_field,)
        fields = tuple(_NAMES.get(field, field) for field in options.tag or learnt)
        columns = tuple(NAMED_COLUMNS.get(field) or int(field) - 1 for field in fields)
        word = FORM if options.word is None else int(options.word) - 1
        if (
            max(word, *columns) >= WIDTH
            or min(columns) <= FORM
            or len({word, *columns}) <= len(fields)
        ):
            remedy = "CoNLL-U has 10 columns: the word is 2, upos 4, xpos 5 and feats 6"
            raise OptionError("--word and --tag name impossible columns", remedy)
        return Layout(self, fields, word, columns)

    def last_end(self, data: bytearray, start: int) -> int:
        return ends.blank_line(data, start)

    def parse(self, block: Block, tokeniser: Tokeniser) -> Batch:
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

    def rewrite(self, batch: Batch, columns: Columns) -> bytes:
        assert batch.block is not None
        placed = zip(
            batch.block.layout.tag_columns, batch.slots, columns.tags.values(), strict=False
        )
        edits = {column: (slot, or_else(new, NO_TAG)) for column, slot, new in placed}
        if columns.extras:
            misc = batch.slots[-1]
            others = _without_extras(tags_in(misc), columns.extras)
            edits[MISC] = misc, _with_extras(others, columns.extras)
        return splice(batch.block.data, [edits[column] for column in sorted(edits)])

    def write(self, batch: Batch, columns: Columns) -> bytes:
        """Every word hangs from the first, since the official scorer refuses rows with no head."""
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
        misc = _with_extras(misc, columns.extras)
        nothing = blanks(len(words))
        upos, xpos, feats = (or_else(columns.tags.get(x, nothing), NO_TAG) for x in NAMED_COLUMNS)
        heads = Strings.of(["1\tdep", "0\troot"])[opens.astype(np.int64)]
        return join_rows(
            comments,
            _range_lines(words, numerals(ids), clitics, touches_next),
            *(numerals(ids), b"\t", words, b"\t_\t", upos, b"\t", xpos, b"\t", feats, b"\t"),
            *(heads, b"\t_\t", or_else(misc, NO_TAG), b"\n", repeated(b"\n", batch.closes)),
        ).data

    def named_fields(self, options: ReadOptions) -> tuple[str, ...]:
        return self.layout(Head([], options)).fields

    def name_tags(self, tags: dict[str, Strings]) -> dict[str, Strings]:
        if tags.keys() <= NAMED_COLUMNS.keys():
            return tags
        columns = list(tags.values())
        are_universal = UD_TAGS.issuperset(filter(None, distinct(columns[0])[0]))
        names = list(NAMED_COLUMNS)[0 if are_universal else 1 :]
        return dict(zip(names, columns, strict=False))


def _is_conllu(head: list[str]) -> bool:
    rows = [line for line in head if line.strip() and not line.startswith("#")]
    if rows and re.match(r"\d+([-.]\d+)?\t", rows[0]) and rows[0].strip().count("\t") == 9:
        return True
    has_comment = any(re.match(_COMMENT, line) for line in head)
    return has_comment and (not rows or bool(re.match(r"\d+([-.]\d+)?\s", rows[0])))


def _misc_key(extra: Extra) -> str:
    return _MISC_KEYS.get(extra.name, extra.name) + "="


def _without_extras(misc: Strings, extras: Sequence[Extra]) -> Strings:
    keys = tuple(map(_misc_key, extras))
    if not any(key.encode() in misc.data for key in keys):
        return misc
    return map_each(misc, lambda x: "|".join(y for y in x.split("|") if not y.startswith(keys)))


def _with_extras(misc: Strings, extras: Sequence[Extra]) -> Strings:
    for extra in extras:
        misc = join_rows(
            misc, repeated(b"|", misc.sizes > 0), _misc_key(extra).encode(), extra.text
        )
    return misc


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


FORMAT = Conllu()
