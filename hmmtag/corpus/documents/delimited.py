"""Documents in CSV or TSV, and how they are told from a table of words and from prose."""

import re
from dataclasses import dataclass

from hmmtag.corpus.documents.choosing import DocumentSample, word_count
from hmmtag.corpus.documents.format import DocumentTable
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.cutting import Cutter, line_end
from hmmtag.corpus.parsing.evidence import known_tags
from hmmtag.corpus.parsing.format import Format, Layout
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.tables.headings import TEXTS, WORDS, columns_called, sentence_column
from hmmtag.corpus.tables.reader import SPREADSHEETS, Row, best, first_rows, records
from hmmtag.errors import counted
from hmmtag.text.batch import Passage

_SEPARATORS = "\t,;"
_SAMPLE_BYTES = 1 << 20
_LONGEST_HEADER = 30_000  # Characters. A longer first line with no tab is prose.


@dataclass(frozen=True, kw_only=True)
class Delimited(DocumentTable):
    separator: str
    header: Row
    width: int
    rows_above: int
    is_csv: bool

    def usual_writer(self) -> str:
        return "csv" if self.is_csv else "tsv"

    def cutter(self, name: str, options: ReadOptions) -> Cutter:
        return _RecordCutter(name, self)


class _RecordCutter(Cutter):
    """Only reading the records in order shows where each ends, and what number it has."""

    def __init__(self, name: str, table: Delimited) -> None:
        super().__init__(name, line_end)
        self._table, self._rows_above, self._next_number = table, table.rows_above, 1

    def whole_sentences(self, pending: bytearray, start: int) -> Passage | None:
        passage = self._rows(pending, line_end(pending, 0), is_whole=False)
        return passage if passage.data else None

    def rest(self, pending: bytearray) -> Passage:
        return self._rows(pending, len(pending), is_whole=True)

    def _rows(self, pending: bytearray, limit: int, is_whole: bool) -> Passage:
        table, rows, places, end = self._table, [], [], 0
        text, width = pending[:limit].decode(), table.width
        first, *others = table.header or [""]
        for row, source in records(text, table.separator, is_whole, width):
            if self._rows_above:
                self._rows_above -= any(row)
            # The header comes again where files were joined, perhaps behind a byte-order mark.
            elif row and not (others and row[1:] == others and row[0].lstrip("\ufeff") == first):
                rows.append(row)
                places.append(end)
            end += len(source.encode())
        passage = self.take(pending, end)

        # A row may stop early, once it has had its text, or trail off in empty cells.
        for row, place in zip(rows, places, strict=True):
            if len(row) == width:
                continue
            if len(row) <= table.text or any(row[width:]):
                problem = f"this row has {counted(len(row), 'cell')}, and it should have {width}"
                remedy = "put a cell that holds a separator or a line break in quotation marks"
                raise passage.error(place, problem, remedy)
            row.extend([""] * (max(table.used) + 1 - len(row)))

        columns = [[row[column] for row in rows] for column in table.used]
        self._next_number += len(rows)
        return table.with_cells(passage, columns, places, self._next_number - len(rows))


def documents_layout(head: Head, prose: Format, named: Format | None) -> Layout | None:
    """None if the file is to be read as it would be if there were no such tables."""
    options = head.options
    if not (head.filled and (options.names_documents or options.allows_documents)):
        return None
    is_sheet = named is not None or head.extension in SPREADSHEETS
    if not (is_sheet or options.names_documents or _may_have_columns(head)):
        return None

    sample = _sample(head, named.separators if named else _SEPARATORS)
    is_csv = "," in named.separators if named else head.extension == ".csv"
    if options.names_documents:
        return _layout(sample, is_csv)
    if not _holds_documents(sample):
        return None

    has_columns = sample.full_width > 1
    is_regular = has_columns and sample.regularity >= 0.9 and not sample.is_punctuated
    if is_sheet:
        has_quotes = any(line.startswith('"') and line.endswith('"') for line in head.filled)
        if sample.is_header_known or is_regular or (has_quotes and not has_columns):
            return _layout(sample, is_csv)
        is_prose = is_csv and named is None and (sample.is_punctuated or not has_columns)
        return prose.layout(head) if is_prose else None

    # Anything less could be the first line of prose, which must not be dropped.
    is_terse = sample.header and " " not in "".join(sample.header)
    if is_regular and (sample.is_header_known or is_terse) and (sample.rows or not head.is_whole):
        return _layout(sample, is_csv)
    if is_regular and _has_labels(sample):
        doubt = "this looks like a table with no header, but all of it is tagged as prose"
        warning = f"{doubt}; to tag just its text, add --text {sample.prose[0] + 1}"
        return prose.layout(head)._replace(warning=warning)
    return None


def _sample(head: Head, separators: str) -> DocumentSample:
    if re.fullmatch(r"[\w ]*(\|[\w ]+)+|sep=\|", head.filled[0][:1000]):
        separators = "|"
    text = head.data[:_SAMPLE_BYTES].decode(errors="ignore")
    is_whole = head.is_whole and len(head.data) <= _SAMPLE_BYTES

    def split(separator: str) -> DocumentSample:
        return DocumentSample(
            first_rows(text, separator, is_whole), separator, options=head.options
        )

    sample = best(map(split, [mark for mark in separators if mark in text] or [""]))
    # With one column, a comma is part of the text.
    if sample.separator and sample.full_width < 2:
        sample = split("").headed()
    # A line that has not ended is no header.
    return sample if is_whole or re.search("[\r\n]", text) else split(sample.separator)


def _layout(sample: DocumentSample, is_csv: bool) -> Layout:
    """`is_csv` says what a table of one column came as."""
    table = Delimited(
        **vars(sample.table()),
        is_csv=sample.separator != "\t" if sample.separator else is_csv,
        separator=sample.separator,
        header=sample.header,
        width=sample.full_width,
        rows_above=sample.rows_above,
    )
    return Layout(table, hint=table.hint)


def _may_have_columns(head: Head) -> bool:
    """A quick look, which spares most prose a closer one."""
    if len(head.filled[0]) > _LONGEST_HEADER and "\t" not in head.filled[0]:
        return False
    lines = head.filled[:10]
    bare = (x.replace(", ", "").replace("; ", "").strip(" ,;") for x in lines)
    return any(mark in line for line in bare for mark in _SEPARATORS + "|")


def _holds_documents(sample: DocumentSample) -> bool:
    """As against a word on each row."""
    header, prose, tags = sample.header, sample.prose, known_tags(sample.options)
    has_tags = any(
        2 * sum(x in tags and x.isupper() for x in cells) > len(cells)
        for cells in map(sample.values, range(sample.full_width))
    )
    if words := [x for x in columns_called(WORDS, header) if x not in prose]:
        # Under `text`, most answers may be one word.
        is_text = words == columns_called(["text"], header) and sentence_column(header) is None
        return is_text and not has_tags and any(word_count(x) > 1 for x in sample.values(words[0]))
    if not prose:
        return bool(columns_called(TEXTS, header)) and not has_tags
    # In some languages many words hold a space.
    return not (has_tags and all(len(x.split()) <= 4 for i in prose for x in sample.values(i)))


def _has_labels(sample: DocumentSample) -> bool:
    """Whether there is prose, and a label or a number beside it on every row."""
    prose = set(sample.prose)
    others = [[x for i, x in enumerate(row) if i not in prose] for row in sample.rows]
    if sample.separator != "\t" and any(" " in cell.strip() for row in others for cell in row):
        return False
    is_enough = len(sample.rows) > 1 or sample.separator == "\t"
    return bool(prose) and is_enough and all(map(any, others))
