"""What people call the columns of a table."""

import re
from collections.abc import Iterable, Sequence

from hmmtag.corpus.parsing.evidence import spelt_as

FOREIGN_WORDS = tuple("mot forme wort wortform palabra forma parola palavra woord слово".split())
WORDS = ("word", "words", "token", "tokens", "form", "wordform", "text", *FOREIGN_WORDS)
TAGS = (
    *("tag", "tags", "pos", "postag", "postags", "partofspeech"),
    *("upos", "xpos", "upostag", "xpostag", "label", "labels"),
    *("catégorie", "étiquette", "wortart", "categoría", "categoria", "etiqueta", "woordsoort"),
    *("частьречи", "тег"),
)
# The surest first.
SENTENCES = tuple(
    stem + ending
    for ending in ("id", "no", "nr", "num", "number", "idx", "index", "")
    for stem in ("sentence", "sent", "s")
    if stem + ending not in ("s", "sindex")
)
# In English a phrase is no sentence, so these count only beside such a heading for the words.
FOREIGN_SENTENCES = ("phrase", "satz", "frase", "oración", "zin", "предложение")
DOCUMENTS = ("docid", "documentid", "doc", "document", "textid", "file", "filename")
COUNTERS = ("tokenid", "wordid", "id", "idx", "index", "position", "n")
OTHERS = ("lemma", "feats", "head", "deprel", "misc", "chunk", "ner", "confidence")
BESIDE_WORDS = (*TAGS, *SENTENCES, *DOCUMENTS, *COUNTERS, *OTHERS)

# In a table of documents.
TEXTS = tuple(
    "text review body content comment message answer response tweet post document description "
    "abstract feedback transcript reviewtext fulltext texts reviews comments".split()
)
IDS = ("docid", "id")


def plain(heading: str) -> str:
    """`Sentence #` is `sentence`, and `POS_tag` is `postag`."""
    return re.sub(r"[\W_]+", "", heading.lower())


def columns_called(names: Sequence[str], header: Sequence[str]) -> list[int]:
    """In the order of the names."""
    headings = [plain(heading) for heading in header]
    return [headings.index(name) for name in names if name in headings]


def column_called(names: Sequence[str], header: Sequence[str]) -> int | None:
    return next(iter(columns_called(names, header)), None)


def asked_for(values: Iterable[str | None], row: Sequence[str]) -> int:
    """How many of these options' values name a cell of the row."""
    return sum(bool(spelt_as(value, row)) for value in values if value and not value.isdigit())


def sentence_column(header: Sequence[str]) -> int | None:
    names = SENTENCES + FOREIGN_SENTENCES * bool(columns_called(FOREIGN_WORDS, header))
    return column_called(names, header)


def is_header(row: Sequence[str]) -> bool:
    """Whether it names a column of words, and some other column that such tables have."""
    return bool(columns_called(WORDS, row) and columns_called(BESIDE_WORDS, row))


def names_tags(row: Sequence[str]) -> bool:
    """Enough for a header in a spreadsheet, whose words may go by any name. POS is also a tag."""
    return any(plain(cell) in TAGS and cell != "POS" for cell in row[1:])


def only_unknown(header: Sequence[str]) -> list[int]:
    """The column that is left for the words, if there is just one."""
    unknown = [i for i, heading in enumerate(header) if plain(heading) not in ("", *BESIDE_WORDS)]
    return unknown if len(unknown) == 1 else []
