"""What a user or a model says about how to read files."""

from collections.abc import Mapping
from dataclasses import dataclass

from hmmtag.errors import OptionError, quoted

# How much is read at a time. Threads wait less for each other the more it is.
BLOCK_BYTES = 1 << 20

# Where CoNLL-U and CoNLL-X keep each named field, counted from 0.
NAMED_COLUMNS = {"upos": 3, "xpos": 4, "feats": 5}
UD_TAGS = frozenset(
    "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()
)


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    encoding: str | None = None
    word: int | None = None  # Counted from 1.
    tag: tuple[str, ...] | None = None
    tag_map: Mapping[str, str] | None = None
    unwrap: bool = False
    needs_tags: bool = False
    expects_tags: bool = False  # With either, even a few tags are enough to tell a tagged format.
    streams: bool = False  # Answer a pipe as it comes, though that leaves less to detect from.
    # The rest are defaults, which come from the model.
    block_bytes: int = BLOCK_BYTES
    untagged_format: str = "text"
    learnt_fields: tuple[str, ...] = ()
    conllu_field: str = "upos"  # For a model whose fields mean nothing in CoNLL-U.


def parse_fields(text: str) -> tuple[str, ...]:
    """The value of --tag or --field: names and column numbers."""
    fields = tuple(part.strip().lower() for part in text.split(","))
    for name in fields:
        is_column = name.isascii() and name.isdigit() and len(name) < 6 and int(name) > 0
        if name not in NAMED_COLUMNS and not is_column:
            remedy = "use upos, xpos, feats or a column counted from 1, with commas between"
            raise OptionError(f"{quoted(name)} names no field", remedy)
    fields = tuple(name.lstrip("0") for name in fields)
    if len(set(fields)) < len(fields):
        raise OptionError(f"{quoted(text)} names a field twice", "name each field once")
    return fields
