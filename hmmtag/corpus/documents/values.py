"""The values of JSON, Parquet and workbooks, as the text of cells."""

import json
import re
from collections.abc import Mapping
from typing import Any

_SURROGATE = re.compile("[\ud800-\udfff]")

# Numbers stay as they were written. NaN, which pandas writes, is no value.
loads = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False
).decode


def encodable(text: str) -> str:
    """Half of a surrogate pair has no UTF-8. What replaces it keeps the offsets right."""
    return text if text.isascii() else _SURROGATE.sub("\ufffd", text)


def is_missing(value: object) -> bool:
    """None, or NaN."""
    return value is None or (isinstance(value, float) and value != value)


def as_cell(value: Any) -> str:
    if isinstance(value, str):
        return encodable(value)
    if is_missing(value):
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, bool | list | Mapping):
        return encodable(json.dumps(value, ensure_ascii=False, default=str))
    return str(value)
