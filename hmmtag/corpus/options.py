"""What a user or a model says about how to read files."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hmmtag.errors import OptionError, quoted

if TYPE_CHECKING:
    from hmmtag.kernels.text.vocabulary import Vocabulary
    from hmmtag.text.batch import Batch

RAW_TEXT = "text"  # How a tagger reads whatever fits no other format.

# How much is read at a time. Threads wait less for each other the more it is.
BLOCK_BYTES = 1 << 20

# Where CoNLL-U and CoNLL-X keep each named field, counted from 0.
NAMED_COLUMNS = {"upos": 3, "xpos": 4, "feats": 5}
UD_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()
)


@dataclass(frozen=True)
class Knowledge:
    """What the model at hand knows."""

    tags: frozenset[str]
    words: "Vocabulary"

    def has_word(self, text: str) -> bool:
        return self.words.get(text) >= 0


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    encoding: str | None = None
    word: str | None = None  # A name, or a column counted from 1 in digits.
    tag: tuple[str, ...] | None = None
    tag_map: Mapping[str, str] | None = None
    unwrap: bool = False
    sentence: str | None = None  # As `word`.
    text: str | None = None  # In a table of documents. As `word`, and so are the next two.
    id: str | None = None
    carry: tuple[str, ...] = ()
    needs_tags: bool = False
    expects_tags: bool = False  # With either, even a few tags are enough to tell a tagged format.
    retags: bool = False  # The file's tags are to be overwritten.
    to: str | None = None  # The format of the output, if the user has named one.
    streams: bool = False  # Answer a pipe as it comes, though that leaves less to detect from.
    # The rest are defaults, which come from the model.
    block_bytes: int = BLOCK_BYTES
    untagged_format: str = RAW_TEXT
    learnt_fields: tuple[str, ...] = ()
    knowledge: Knowledge | None = None
    tokenise: "Callable[[Batch], Batch] | None" = None  # It says where a long line may be cut.
    conllu_field: str = "upos"  # For a model whose fields mean nothing in CoNLL-U.

    @property
    def expects_prose(self) -> bool:
        """If not, an untagged file holds a plain model's symbols."""
        return self.untagged_format == RAW_TEXT

    @property
    def names_documents(self) -> bool:
        """Whether the user has said that the file is a table of documents."""
        return bool(self.text or self.id or self.carry)

    @property
    def allows_documents(self) -> bool:
        """Whether a table may be taken for one, unasked."""
        wants_words = self.needs_tags or self.expects_tags or self.word or self.sentence
        names_column = any(x.isdigit() and x not in self.learnt_fields for x in self.tag or ())
        return self.expects_prose and not (wants_words or names_column)

    @property
    def names_columns(self) -> bool:
        """Whether the user has said where things stand, and so that the file has columns."""
        places = [self.word, self.sentence, *(x for x in self.tag or () if x not in NAMED_COLUMNS)]
        return any(places)


def parse_column(text: str) -> str:
    """The value of --word or --sentence: a name, or a number from 1."""
    name = text.strip()
    is_number = re.fullmatch(r"[-+]?[\d.]+", name)
    if not name or (is_number and not re.fullmatch(r"\+?0*[1-9][0-9]{0,4}", name)):
        raise OptionError(f"{quoted(name)} names no column", "give a name, or a number from 1")
    if name.lower() in NAMED_COLUMNS:
        return name.lower()
    return name.lstrip("+0") if is_number else name


def parse_fields(text: str) -> tuple[str, ...]:
    """The value of --tag or --field: names and column numbers, with commas between."""
    fields = tuple(map(parse_column, text.split(",")))
    if len({field.lower() for field in fields}) < len(fields):
        raise OptionError(f"{quoted(text)} names a field twice", "name each field once")
    return fields
