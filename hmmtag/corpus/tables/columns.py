"""Which column of a table holds what."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from hmmtag.corpus.options import NAMED_COLUMNS, ReadOptions
from hmmtag.corpus.parsing.evidence import (
    Pairs,
    Verdict,
    are_spans,
    are_tags,
    known_tags,
    required,
    tag_places,
    values_recur,
)
from hmmtag.corpus.parsing.token_table import PROBABILITY
from hmmtag.corpus.tables import headings
from hmmtag.corpus.tables.reader import PLACEHOLDERS, Sketch
from hmmtag.errors import InputError, OptionError, listed
from hmmtag.text.batch import CONFIDENCE, ONE_TAG

_CONLL_X = {"lemma": 2, **NAMED_COLUMNS, "head": 6, "deprel": 7}
_CONLL_2009 = {"lemma": 2, "feats": 6, "head": 8, "deprel": 10}
CONLL_X_WIDTH, _CONLL_2009_WIDTH, _CONLL_2012_WIDTH = 8, 12, 11  # The fewest columns of each.
LEAST_KNOWN = 0.75  # The share of a column that must be tags, for it to be overwritten unasked.


class Places(NamedTuple):
    """Columns, counted from 0."""

    word: int = 0
    tags: tuple[int, ...] = (1,)
    fields: tuple[str, ...] = ONE_TAG
    named: Mapping[str, int] = {}
    sentence: int | None = None
    new_headings: tuple[str, ...] = ()  # Of the tags' columns that the header lacks.
    is_guessed: bool = False  # Whether only the tags' position says that they are tags.


def find_places(sketch: Sketch, options: ReadOptions, is_2012: bool = False) -> Places:
    places = _by_header(sketch, options) if sketch.header else _by_shape(sketch, options, is_2012)
    if len({places.word, places.sentence, *places.tags}) < len(places.tags) + 2:
        problem = "one column cannot hold two of the word, the tag and the sentence"
        raise OptionError(problem, "say which is which with --word, --tag and --sentence")

    last = max(sketch.width, len(sketch.header)) - 1
    column = places.named.get(CONFIDENCE, last if not sketch.header else None)
    named = {name: index for name, index in places.named.items() if name != CONFIDENCE}
    if column is not None and column > max(places.word, *places.tags):
        cells = sketch.column(column)
        if cells and all(re.fullmatch(PROBABILITY, cell) for cell in cells):
            named[CONFIDENCE] = column
    return places._replace(named=named)


def _column(option: str, value: str, header: list[str]) -> int:
    return int(value) - 1 if value.isdigit() else header.index(required(option, value, header))


def _by_header(sketch: Sketch, options: ReadOptions) -> Places:
    header = sketch.header
    candidates = headings.columns_called(headings.WORDS, header) or headings.only_unknown(header)
    if options.word:
        word = _column("word", options.word, header)
    elif candidates:
        word = candidates[0]
    else:
        raise OptionError(
            "no heading says where the words are", f"give --word one of {listed(header)}"
        )

    sentence = headings.sentence_column(header)
    if options.sentence:
        sentence = _column("sentence", options.sentence, header)

    # A number names a column too, and a model may have learnt from one.
    numbers = [str(i + 1) for i in range(len(header))]
    numbers += [x for x in options.tag or () if x.isdigit() and not options.retags]
    spare = next(
        x for x in ("tag", *map("tag{}".format, range(2, len(header) + 2))) if x not in header
    )
    usual = sorted(set(headings.columns_called(headings.TAGS, header)) - {word})
    if tags_to_replace := replaceable_tags(options):
        usual = [i for i in usual if _is_for_tags(header[i], sketch.column(i), tags_to_replace)]
    usual.sort(key=lambda column: _holds_something_else(sketch.column(column)))
    fields, names = tag_places([*header, *numbers], [header[i] for i in usual], spare, options)
    new = [name for name in names if name not in header and name not in numbers]
    tags = tuple(int(x) - 1 if x in numbers else [*header, *new].index(x) for x in names)

    named = {x: header.index(y) for y in header if (x := y.lower()) in (*_CONLL_X, CONFIDENCE)}
    sentence = None if sentence in (word, *tags) and not options.sentence else sentence
    return Places(
        word, tags, fields, named, sentence, tuple("tag" if x.isdigit() else x for x in new)
    )


def replaceable_tags(options: ReadOptions) -> frozenset[str]:
    """What may be overwritten in a column that the user has not named. Empty if none is at risk."""
    is_named = any(field not in NAMED_COLUMNS for field in options.tag or ())
    is_at_risk = options.retags and not (is_named or options.expects_tags)
    return known_tags(options) | PLACEHOLDERS if is_at_risk else frozenset()


def _is_for_tags(heading: str, cells: list[str], tags: frozenset[str]) -> bool:
    """`label` and `tag` head much else. A few slips do not stop a column from being one of tags."""
    filled = [cell for cell in cells if cell not in PLACEHOLDERS]
    known = sum(cell in tags for cell in filled)
    return heading.lower() in NAMED_COLUMNS or known >= LEAST_KNOWN * len(filled)


def _holds_something_else(cells: list[str]) -> bool:
    """`pos` may be a position, and `tag` a named entity."""
    return bool(cells) and (all(map(str.isdigit, cells)) or are_spans(cells))


def _by_shape(sketch: Sketch, options: ReadOptions, is_2012: bool) -> Places:
    word, tag, named, sentence = _usual_columns(sketch, is_2012)
    if options.sentence:
        sentence = _column("sentence", options.sentence, [])
        if sentence == word:
            word, tag, named = word + 1, word + 2, {}
    if options.word and (chosen := _column("word", options.word, [])) != word:
        word, tag, named = chosen, chosen + 1, {}
        sentence = sentence if options.sentence else None

    learnt = options.learnt_fields
    free = {str(column + 1) for column in range(sketch.width) if column != word}
    is_placed = all(x in named or x in free for x in learnt)
    fields = options.tag or (learnt if learnt and is_placed else ONE_TAG)
    if all(field in named or field.isdigit() for field in fields):
        tags = tuple(named[field] if field in named else int(field) - 1 for field in fields)
        sentence = None if sentence in tags and not options.sentence else sentence
        return Places(word, tags, fields, named, sentence, is_guessed=not options.tag)
    if len(fields) > 1:
        problem = "these columns have no names, so --tag cannot name several"
        raise OptionError(problem, "count the columns from 1, as in --tag 2,3")
    if fields[0] not in (*ONE_TAG, *NAMED_COLUMNS, *learnt):
        required("tag", fields[0], [])
    return Places(word, (tag,), fields, named, sentence, is_guessed=True)


def _usual_columns(sketch: Sketch, is_2012: bool) -> tuple[int, int, Mapping[str, int], int | None]:
    """The word's column, the tag's, those that have names, and the sentence's."""
    width = sketch.width
    if is_2012 or (width >= _CONLL_2012_WIDTH and sketch.counts_words(2)):
        return 3, 4, {}, None
    if width < 3:
        return 0, 1, {}, None
    if sketch.counts_sentences(0):
        return (2, 3, {}, 0) if width > 3 and sketch.counts_words(1) else (1, 2, {}, 0)
    if not sketch.counts_words(0):
        return 0, 1, {"lemma": 2} if sketch.repeats_words(0, 2) else {}, None
    if width >= _CONLL_2009_WIDTH:
        return 1, 4, _CONLL_2009, None
    return (1, 3, _CONLL_X, None) if width >= CONLL_X_WIDTH else (1, 2, {}, None)


def weigh(sketch: Sketch, places: Places) -> Verdict:
    """Whether the tags' column holds tags, by its values and by the rest of the table."""
    pairs = sketch.pairs(places.word, places.tags[0])
    verdict = are_tags(pairs, sketch.head.options)
    if verdict != Verdict.MAYBE or len(pairs) < 2:
        return verdict

    beyond = range(max(places.word, places.tags[0]) + 1, sketch.width)
    is_annotated = any(
        are_spans(sketch.column(i)) or sketch.repeats_words(places.word, i) for i in beyond
    )
    is_numbered = places.word > 0 and sketch.width >= CONLL_X_WIDTH
    has_small_words = any(word.islower() for word, _ in pairs)
    has_sentences = sketch.has_gaps and has_small_words and values_recur(pairs)
    is_sure = sketch.header or sketch.has_markup or is_annotated or is_numbered or has_sentences
    return Verdict.YES if is_sure else verdict


def are_swapped(pairs: Pairs) -> bool:
    words, tags = ([pair[side] for pair in pairs] for side in (0, 1))
    is_varied = len(set(tags)) > len(set(words)) and sum(map(str.islower, tags)) > len(tags) / 2
    return all(word == word.upper() for word in words) and "".join(words).isupper() and is_varied


def check_words(sketch: Sketch, word: int) -> None:
    """Refuse a column that holds something else."""
    cells, options = sketch.column(word), sketch.head.options
    if options.format is None and 2 * sum(len(cell.split()) > 3 for cell in cells) > len(cells):
        problem = f"column {word + 1} holds whole sentences, and not a word on each row"
        raise InputError(problem, "name another with --word, or save this one alone as text")

    # Under headings that we do not know, the first column may count something.
    is_guessed = options.expects_prose and not (options.word or sketch.header)
    has_heading = sketch.width > 2 and len(cells) > 3 and not cells[0].isdecimal()
    if is_guessed and has_heading and all(map(str.isdecimal, cells[1:])):
        problem = f"column {word + 1} holds numbers, and not words"
        remedy = "say where things are with --word, --tag and --sentence, by number or by heading"
        raise InputError(problem, f"{remedy}; the first row has {listed(sketch.rows[0])}")


def check_guessed_tags(sketch: Sketch, places: Places, is_at_risk: bool) -> None:
    """Where the usual columns would give nonsense or lose cells, stop rather than guess."""
    word, tag = places.word, places.tags[0]
    pairs, number = sketch.pairs(word, tag), tag + 1
    if not places.named.keys() & NAMED_COLUMNS and places.fields[0][0].isalpha():
        if sketch.width > max(word, tag) + 1 and sketch.repeats_words(word, tag):
            problem = f"column {number} repeats the words, so it may hold lemmas and not tags"
            raise InputError(problem, f"say where the tags are: --tag {tag + 2}, or --tag {number}")
        if sketch.head.options.word is None and are_swapped(pairs):
            problem = f"column {word + 1} looks like tags, and column {number} like words"
            raise InputError(problem, f"say which is which: --word {number} --tag {word + 1}")

    # An extension says that a file has columns, but not that the second holds tags.
    values = [value for _, value in pairs]
    are_brief = all(len(value) <= 2 for value in values) and not are_spans(values)
    enough = Verdict.MAYBE if are_brief else Verdict.YES
    if is_at_risk and values and weigh(sketch, places) < enough:
        problem = f"column {number} ({listed(dict.fromkeys(values), 3)}) may not hold tags"
        remedy = f"--tag {number} overwrites it, --tag {sketch.width + 1} adds a column"
        raise InputError(problem, f"{remedy}, and --from text reads the file as prose")
