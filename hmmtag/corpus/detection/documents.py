"""Tells a table of documents from a table of words, and from prose that has commas."""

import re

from hmmtag.corpus.documents.delimited import Sample
from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.corpus.parsing.format import Format, Layout
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.tables.sketch import SPREADSHEETS

_SEPARATORS = "\t,;"
_LONGEST_HEADER = 30_000  # Characters. A longer first line with no tab is prose.


def documents_layout(head: Head, named: Format | None = None) -> Layout | None:
    """None if the file is to be read as it would be if there were no such tables."""
    options = head.options
    if not (head.filled and (options.names_documents or options.allows_documents)):
        return None
    is_sheet = named is not None or head.extension in SPREADSHEETS
    if not (is_sheet or options.names_documents or _may_have_columns(head)):
        return None

    separators = named.separators if named else _SEPARATORS
    if re.fullmatch(r"[\w ]*(\|[\w ]+)+", head.filled[0][:1000]):
        separators = "|"
    sample = Sample.best(head, separators)
    is_csv = "," in named.separators if named else head.extension == ".csv"
    if options.names_documents:
        return sample.layout(options, is_csv)
    if not sample.holds_documents(options):
        return None

    is_regular = sample.width > 1 and sample.regularity >= 0.9 and not sample.is_punctuated
    if is_sheet:
        has_quotes = any(line.startswith('"') and line.endswith('"') for line in head.filled)
        if sample.is_header_known or is_regular or (sample.width == 1 and has_quotes):
            return sample.layout(options, is_csv)
        is_prose = is_csv and named is None and (sample.is_punctuated or sample.width == 1)
        return FORMATS[options.untagged_format].layout(head) if is_prose else None

    # Anything less could be the first line of prose, which must not be dropped.
    has_header = sample.is_header_known or (sample.header and " " not in "".join(sample.header))
    if is_regular and has_header and (sample.rows or not head.is_whole):
        return sample.layout(options, is_csv)
    if is_regular and _has_labels(sample):
        doubt = "this looks like a table with no header, but all of it is tagged as prose"
        warning = f"{doubt}; to tag just its text, add --text {sample.prose[0] + 1}"
        return FORMATS[options.untagged_format].layout(head)._replace(warning=warning)
    return None


def _may_have_columns(head: Head) -> bool:
    """A quick look, which spares most prose a closer one."""
    if len(head.filled[0]) > _LONGEST_HEADER and "\t" not in head.filled[0]:
        return False
    lines = head.filled[:10]
    bare = (x.replace(", ", "").replace("; ", "").strip(" ,;") for x in lines)
    return any(mark in line for line in bare for mark in _SEPARATORS + "|")


def _has_labels(sample: Sample) -> bool:
    """Whether there is prose, and a label or a number beside it on every row."""
    prose = set(sample.prose)
    others = [[x for i, x in enumerate(row) if i not in prose] for row in sample.rows]
    if sample.separator != "\t" and any(" " in cell.strip() for row in others for cell in row):
        return False
    is_enough = len(sample.rows) > 1 or sample.separator == "\t"
    return bool(prose) and is_enough and all(map(any, others))
