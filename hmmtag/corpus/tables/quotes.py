"""The quotation marks that spreadsheets put around cells."""

from hmmtag.corpus.tables.sketch import unquoted
from hmmtag.kernels.text.strings import Strings
from hmmtag.text.strings import having, map_where


def without_quotes(cells: Strings) -> Strings:
    is_quoted = cells.startswith(b'"') & (cells.sizes > 1)
    if not is_quoted.any():
        return cells
    is_quoted &= cells.rfind(ord('"')) == cells.ends - 1
    inner = Strings(cells.data, cells.starts + is_quoted, cells.ends - is_quoted)
    # Few hold a mark of their own, which is doubled.
    return map_where(inner, is_quoted & having(inner, b'"'), lambda text: unquoted(f'"{text}"'))


def in_quotes(values: Strings, separator: str, always: bool = False) -> Strings:
    """Those that need them."""
    needs_them = having(values, f'"{separator}\r\n'.encode()) | always
    return map_where(values, needs_them, lambda text: '"' + text.replace('"', '""') + '"')
