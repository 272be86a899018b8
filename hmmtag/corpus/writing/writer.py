"""From a batch to bytes: in the input's own format, or in a new one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from operator import itemgetter, methodcaller
from typing import Any, NamedTuple

import numpy as np

from hmmtag.corpus.formats.registry import WRITERS
from hmmtag.corpus.parsing.format import Block, Format, Layout
from hmmtag.corpus.parsing.token_table import TokenTable, plural
from hmmtag.errors import InputError, OptionError
from hmmtag.kernels.arrays import Flags, bounds_of
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import JOINER, LEMMA, Batch, Column
from hmmtag.text.strings import blanks, overlaid, repeated

WORKBOOKS = ".xlsx", ".xlsm", ".xls", ".ods"
_NAMED_BY = {
    ".conllu": "conllu",
    ".jsonl": "jsonl",
    ".ndjson": "jsonl",
    ".json": "jsonl",
    ".vrt": "vertical",
    ".vert": "vertical",
    ".tsv": "tsv",
    ".csv": "csv",
    ".parquet": "parquet",
}


class Output(NamedTuple):
    """Part of what one input becomes: UTF-8, or rows of a token table."""

    data: bytes
    words: int
    kept_layout: Layout | None  # The input's, if this is in the input's own format.
    new_format: Format | None = None
    table: TokenTable | None = None
    is_partial: bool = False  # Whether it leaves out so much that it must not replace the input.


@dataclass(frozen=True)
class Writer:
    to: str | None = None
    columns: Sequence[str] = ()  # Those that the batches will have.
    # Shows running text to a person, in place of the default format.
    display: Callable[[Batch], bytes] | None = None
    extension: str | None = ""  # Of the output's name. None if each has its input's.
    offsets: bool = False
    selects: bool = False  # Whether only some words are to be written.
    names_files: bool = False  # Whether each is a document among others.

    def __post_init__(self) -> None:
        if self.to:
            self._check_room(WRITERS[self.to])

    def _check_room(self, to: Format) -> None:
        needs: dict[str, Callable[[Format], bool]]
        needs = {f"--{plural(x)}": methodcaller("has_room_for", x) for x in self.columns}
        if self.offsets:
            needs["--offsets"] = lambda format: format.holds_offsets
        for option, fits in needs.items():
            if not fits(to):
                raise OptionError(f"--to {to.name} has no room for {option}", _others(fits))
        if self.selects and to.needs_every_word:
            raise _needs_every_word(to)

    def format_for(self, layout: Layout) -> Format | None:
        """The format in which to write such a file, or None for its own."""
        asked, own = None if self.to is None else WRITERS[self.to], layout.format
        is_wanted = asked is None or asked.is_written_as(layout)
        keeps_own = is_wanted and own.rewrites and all(map(own.has_room_for, self.columns))
        usual = own.usual_writer() or ("vertical" if self.columns else "slash")
        to = None if keeps_own else asked or WRITERS[usual]
        if asked is None:
            to = self._as_named(layout, to) or to

        if to is None and self.selects:
            raise _needs_every_word(own)
        if to is not None and asked is None:
            self._check_room(to)
        return to

    def _as_named(self, layout: Layout, to: Format | None) -> Format | None:
        """The format that the output's name asks for, where it contradicts `to`."""
        is_documents = layout.format.usual_writer() is not None
        extension = self.extension
        if extension is None:
            extension = layout.extension if is_documents else ""
        if is_documents and extension in WORKBOOKS:
            remedy = "give -o or --suffix the extension .csv, which spreadsheets open"
            raise OptionError("hmmtag cannot write a workbook", remedy)

        if extension not in _NAMED_BY or (to is None and extension == layout.extension):
            return None
        named, format = WRITERS[_NAMED_BY[extension]], to or layout.format
        fits_tsv = extension == ".tsv" and format.has_tabs() and not is_documents
        return None if type(format) is type(named) or fits_tsv else named

    def warnings(self, batch: Batch) -> list[InputError]:
        """Whoever names a format expects a valid file, even where the input is only rewritten."""
        layout = Block.of(batch).layout
        return layout.format.faults(batch) if self.to and not self.format_for(layout) else []

    def write(self, batch: Batch) -> Output:
        block = Block.of(batch)
        layout, to = block.layout, self.format_for(block.layout)
        batch = self._placed(batch, to)
        if to is None:
            return Output(layout.format.rewrite(_as_typed(batch)), len(batch.words), layout)

        if self.display and not to.table_writer:
            return Output(self.display(_as_typed(_wanted_words(batch))), len(batch.words), None)
        was_taken_out = batch.documents and batch.documents.places is not None
        loses_markup = was_taken_out and not layout.format.rewrites
        is_partial = bool(to.table_writer or self.selects or to.implied_columns or loses_markup)
        return anew(batch, to)._replace(is_partial=is_partial)

    def _placed(self, batch: Batch, to: Format | None) -> Batch:
        """With what is to be said of where its words stand."""
        documents, is_table = batch.documents, bool(to and to.table_writer)
        assert documents is not None
        if documents.carried and to and not is_table:
            raise OptionError(
                f"--to {to.name} has no room for --carry", "use --to tsv, csv or parquet"
            )
        if self.offsets and not is_table:
            if (offsets := batch.offsets_in_documents()) is None:
                problem = (
                    "--offsets needs raw text, and this file's words are split or among markup"
                )
                raise OptionError(problem, "leave it out")
            batch = batch.adding(offsets=offsets)

        names_file = self.names_files and Block.of(batch).opens_file and len(documents.ids) == 1
        is_announced = documents.are_rows or names_file
        return batch.adding(documents=documents._replace(are_announced=is_announced))


@dataclass(frozen=True)
class Converter(Writer):
    """Writes the tags that the file came with."""

    names_columns: bool = False  # Whether the user has said where things stand in it.
    maps_tags: bool = False

    def format_for(self, layout: Layout) -> Format | None:
        if self.to and self.names_columns and not layout.format.has_usual_columns():
            return WRITERS[self.to]  # Even if that is its own format.
        return super().format_for(layout)

    def write(self, batch: Batch) -> Output:
        block = Block.of(batch)
        to, own = self.format_for(block.layout), block.layout.format
        if to is None and not self.maps_tags:
            return Output(block.data, len(batch.words), block.layout)

        tags = dict(zip(own.field_names() or batch.fields, batch.tags, strict=False))
        if to and tags:
            tags = to.name_tags(tags)
        if to and (to.table_writer or to.implied_columns) and LEMMA in own.other_columns(batch):
            batch = batch.with_column(LEMMA, own.other_columns(batch)[LEMMA])
        return super().write(batch.with_tags(tags or {"tag": blanks(len(batch.words))}))


def _others(fits: Callable[[Format], bool]) -> str:
    *names, last = (name for name, format in WRITERS.items() if fits(format))
    return f"use --to {', '.join(names)} or {last}"


def _needs_every_word(format: Format) -> OptionError:
    problem = f"--only does not apply to the format {format.name}, which needs every word"
    return OptionError(problem, "use --to tsv, csv, parquet or lemmas")


def anew(batch: Batch, to: Format) -> Output:
    """A batch from anywhere, in that format."""
    if to.table_writer:
        return Output(b"", len(batch.words), None, to, TokenTable.of(batch))
    wanted = _wanted_words(batch)
    data = to.write(wanted if to.holds_multiword_tokens else _as_typed(wanted))
    return Output(data, len(batch.words), None, to)


def _wanted_words(batch: Batch) -> Batch:
    """Just the words that are to be written. A sentence with none left is a blank line."""
    kept = batch.is_wanted
    return batch if kept is None else _narrowed(batch, batch.words, kept, itemgetter(kept))


def _as_typed(batch: Batch) -> Batch:
    """With each respelt multiword token as the one word that was typed, as in du/ADP+DET."""
    tokens = batch.tokens
    if tokens is None or not tokens.is_respelt.any():
        return batch
    is_folded = tokens.is_respelt & tokens.continues
    firsts = np.flatnonzero(~is_folded)

    def folded(column: Column) -> Column:
        if not isinstance(column, Strings):
            return np.minimum.reduceat(column, firsts)
        rows = join_rows(repeated(JOINER.encode(), is_folded & (column.sizes > 0)), column)
        return Strings.cut(rows.data, np.append(rows.starts[firsts], len(rows.data)))

    typed = overlaid(batch.words, tokens.is_respelt, tokens.text[tokens.is_respelt])
    return _narrowed(batch, typed, ~is_folded, folded)


def _narrowed(batch: Batch, words: Strings, kept: Flags, narrow: Callable[[Any], Any]) -> Batch:
    """With the `kept` ones of those words, and what `narrow` leaves of each tag and column."""
    kept_before, documents = bounds_of(kept), batch.documents
    return Batch(
        words[kept],
        kept_before[batch.bounds],
        tuple(map(narrow, batch.tags)),
        batch.fields,
        origin=batch.origin,
        documents=documents and documents._replace(bounds=kept_before[documents.bounds]),
        columns={name: narrow(column) for name, column in batch.columns.items()},
        outdated=batch.outdated,
        offsets=batch.offsets and (batch.offsets[0][kept], batch.offsets[1][kept]),
    )
