"""Documents on the first sheet of an .xlsx workbook, which has to be read whole."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, Any

from hmmtag.corpus.documents.choosing import DocumentSample
from hmmtag.corpus.documents.values import as_cell
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.tables.reader import SAMPLE_ROWS
from hmmtag.errors import InputError, listed, missing_extra

LARGEST_WORKBOOK = 512 << 20  # Bytes, unpacked.
MOST_CELLS = 20_000_000  # From A1 to the last row and column that are used.

_AS_CSV = "save the sheet as CSV, which has no limit"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s[^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>]*+(?<!/)>')


def workbook_blocks(name: str, file: IO[bytes], size: int, options: ReadOptions) -> Iterator[Block]:
    sheets, values = _opened(file)
    rows = [[_cell(value) for value in row] for row in values]
    filled = [number for number, row in enumerate(rows) if any(row)]
    if not filled:
        raise InputError("the first sheet is empty", "move the sheet with the text to the front")

    # An empty row below the header is an empty document, so that the others keep their numbers.
    sample = DocumentSample([rows[i] for i in filled[:SAMPLE_ROWS]], options=options).headed()
    table = sample.table()
    rows, used = rows[filled[sample.title_rows] + bool(sample.header) :], table.used
    cells = ([row[column] for column in used] for row in rows)
    warning = f"{name}: of the sheets {listed(sheets)}, only the first is read" * (len(sheets) > 1)
    for block in table.blocks(name, cells, options.block_bytes, size, len(rows)):
        yield replace(block, layout=block.layout._replace(warning=warning))


def _cell(value: Any) -> str:
    """A workbook has no whole numbers."""
    is_whole = isinstance(value, float) and value.is_integer()
    return as_cell(int(value) if is_whole else value)


def _opened(file: IO[bytes]) -> tuple[list[str], list[list[Any]]]:
    """The names of its sheets, and the rows of the first."""
    try:
        from python_calamine import CalamineError, CalamineWorkbook
    except ImportError:
        raise missing_extra("python-calamine", "tables") from None

    try:
        with zipfile.ZipFile(file) as archive:
            _check_limits(archive)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)
        return book.sheet_names, book.get_sheet_by_index(0).to_python(skip_empty_area=False)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"this workbook is damaged: {error}", "save it again") from None


def _check_limits(archive: zipfile.ZipFile) -> None:
    """The library makes room for every cell up to the farthest, however few are filled."""
    if sum(member.file_size for member in archive.infolist()) > LARGEST_WORKBOOK:
        problem = f"this workbook unpacks to more than the limit of {LARGEST_WORKBOOK >> 20} MiB"
        raise InputError(problem, _AS_CSV)

    for member in archive.namelist():
        if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
            continue
        rows = columns = 0
        for cell in _FILLED_CELL.finditer(archive.read(member)):
            rows, columns = max(rows, int(cell[2])), max(columns, _column_number(cell[1]))
        if rows * columns > MOST_CELLS:
            problem = f"a sheet reaches over more than the limit of {MOST_CELLS:,} cells"
            raise InputError(problem, f"clear any stray cell far from the table, or {_AS_CSV}")


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number
