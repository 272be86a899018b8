"""Kept until the merge."""

from hmmtag.corpus.tables.headings import is_header as is_header
