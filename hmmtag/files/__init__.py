"""Opening files: compressed ones transparently, and outputs so that they appear whole or not."""

from hmmtag.files.drafts import Drafts, cannot_write, is_closed_pipe, replacing
from hmmtag.files.opening import StrPath, decompressed, read_bytes, reading, without_compression

__all__ = [
    "Drafts",
    "StrPath",
    "cannot_write",
    "decompressed",
    "is_closed_pipe",
    "read_bytes",
    "reading",
    "replacing",
    "without_compression",
]
