"""The formats, by name."""

from importlib import import_module

from hmmtag.corpus.format import Format
from hmmtag.corpus.formats import FORMAT_NAMES, WRITER_NAMES

FORMATS: dict[str, Format] = {
    name: import_module(f"hmmtag.corpus.formats.{name}").FORMAT for name in FORMAT_NAMES
}
WRITERS = {name: FORMATS[name] for name in WRITER_NAMES}
