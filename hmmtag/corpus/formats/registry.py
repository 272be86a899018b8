"""The formats, by name. Each is imported when it is first wanted."""

from collections.abc import Iterator, Mapping
from importlib import import_module

from hmmtag.corpus.formats import FORMAT_NAMES, WRITER_NAMES
from hmmtag.corpus.parsing.format import Format


class _Formats(Mapping[str, Format]):
    def __init__(self, names: tuple[str, ...]) -> None:
        self._names = names

    def __getitem__(self, name: str) -> Format:
        if name not in self._names:
            raise KeyError(name)
        format: Format = import_module(f"hmmtag.corpus.formats.{name}").FORMAT
        return format

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


FORMATS, WRITERS = _Formats(FORMAT_NAMES), _Formats(WRITER_NAMES)
