"""The columns of the CoNLL shared tasks, parted by tabs or spaces."""

from collections import Counter

from hmmtag.corpus.format import Evidence
from hmmtag.corpus.head import Head
from hmmtag.corpus.tabular import (
    DOCUMENT_START,
    Tabular,
    is_header,
    is_numbered,
    looks_like_tag,
    table_of,
)


class Conll(Tabular):
    name = "conll"
    extensions = (".conll", ".conllx", ".conll09", ".conll2009")

    def by_shape(self, head: Head) -> Evidence:
        return Evidence.PLAUSIBLE.given(_has_space_columns(head.filled, head.options.needs_tags))

    def separator_of(self, head: Head) -> str:
        return "\t" if any("\t" in line.strip() for line in head.lines) else " "


def _has_space_columns(lines: list[str], needs_tags: bool) -> bool:
    rows = table_of(lines, " ")
    if not rows:
        return lines[0].startswith(DOCUMENT_START)
    width, fitting = Counter(map(len, rows)).most_common(1)[0]
    if lines[0].startswith(DOCUMENT_START) or (
        width > 1 and is_header(rows[0]) and fitting == len(rows) and width < 6
    ):
        return True
    if width < 2 or fitting < (0.6 if needs_tags else 0.9) * len(rows) or len(rows) < 2:
        return False
    rows = [row for row in rows if len(row) == width]
    if width >= 3 and is_numbered(rows) and (width > 6 or needs_tags):
        return True
    has_small_letters = any(row[0] != row[0].upper() or not row[0].isascii() for row in rows)
    for column in range(1, min(width, 3)):
        tags = [row[column] for row in rows if row[0].isalnum()]
        in_capitals = sum(looks_like_tag(tag) and tag.isupper() for tag in tags)
        if tags and in_capitals >= 0.9 * len(tags) and (has_small_letters or needs_tags):
            return True
    return needs_tags and width == 2


FORMAT = Conll()
