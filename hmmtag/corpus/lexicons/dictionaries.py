"""The file behind --dictionary: words with their classes, and perhaps their lemmas."""

import re
import sys

from hmmtag.corpus.lexicons.small_tables import Entry, read_table
from hmmtag.corpus.lexicons.tagmaps import Analysis, TagDictionary, tag_dictionary_of
from hmmtag.errors import InputError

_ANY_CLASS = "listed"  # That of every word, where a table has only words and lemmas.
_NO_LEMMA = "", "_"
# As in N;PL or V.PTCP;PST. The part of speech need not come first.
_UNIMORPH_FEATURES = re.compile(
    r"(?:\S+;)?(?:N|PROPN|ADJ|PRO|CLF|ART|DET|V|ADV|AUX|ADP|COMP|CONJ|NUM|PART|INTJ)(?:[.;]\S*)?"
)
_MOST_ROWS_JUDGED = 2000


def load_dictionary(path: str, encoding: str | None = None) -> TagDictionary:
    rows = list(read_table(path, encoding))
    if not rows:
        remedy = "write a word on each line, then a tab before each class"
        raise InputError("the dictionary has no words", remedy, path)
    if _is_unimorph(rows):
        rows = [_from_unimorph(row, path) for row in rows]
    elif all(len(row.cells) == 1 for row in rows) and any(row.lemma for row in rows):
        rows = [row._replace(cells=[*row.cells, _ANY_CLASS]) for row in rows]

    dictionary = tag_dictionary_of(rows, path, ("class", "classes"))
    dictionary.analyses = [
        Analysis(row.cells[0], row.lemma, sys.intern(name))
        for row in rows
        if row.lemma and row.lemma not in _NO_LEMMA
        for name in row.cells[1:]
    ]
    return dictionary


def _is_unimorph(rows: list[Entry]) -> bool:
    """Whether the rows are a lemma, a form and its features, and not a word and two classes."""
    if rows[0].lemma is not None:  # A header has said which column is which.
        return False
    sample = rows[:: 1 + len(rows) // _MOST_ROWS_JUDGED]
    triples = [row.cells[:3] for row in sample if len(row.cells) > 2]
    fitting = sum(
        _could_be_form_of(form, lemma) and bool(_UNIMORPH_FEATURES.fullmatch(features))
        for lemma, form, features in triples
    )
    if 2 * fitting < len(sample) or not any(";" in features for *_, features in triples):
        return False
    # Classes repeat from word to word, and so do lemmas. Forms seldom do.
    lemmas, forms = ({row.cells[i] for row in rows if len(row.cells) > 2} for i in (0, 1))
    return len(forms) >= 0.95 * len(lemmas)


def _could_be_form_of(form: str, lemma: str) -> bool:
    """It is not spelt like a class, and shares its first letter or two in a row with the lemma."""
    if ";" in form or (form.isupper() and not lemma.isupper()):
        return False
    return form[0] == lemma[0] or any(lemma[i : i + 2] in form for i in range(len(lemma) - 1))


def _from_unimorph(row: Entry, path: str) -> Entry:
    """A fourth column, which some languages have, cuts the form into morphemes."""
    if len(row.cells) < 3:
        problem = "this line lacks a cell: the others have UniMorph's three"
        raise InputError(problem, "write the lemma, the form and its features", path, row.line)
    lemma, form, features = row.cells[:3]
    return Entry(row.line, [form, features], lemma)
