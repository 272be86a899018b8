"""How a web page is known, which must be told before its encoding is."""

import re

PAGE_EXTENSIONS = (".html", ".htm", ".xhtml")
_PAGE_START = rb"(?is)(?:\s++|<\?xml[^>]*+>|<!--.*?-->)*+<(?:!doctype\s++html|html)[\s>]"
_CHARSET = rb"""(?is)<!--.*?(?:-->|\Z)|<meta\s[^<>]*?\bcharset\s*+=[\s"']*+([\w.:-]++)"""


def starts_a_page(data: bytes) -> bool:
    return bool(re.match(_PAGE_START, data))


def declared_charset(data: bytes) -> str | None:
    """That of the first <meta> that names one."""
    return next((found[1].decode() for found in re.finditer(_CHARSET, data) if found[1]), None)
