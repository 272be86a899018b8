"""Lemmas parted by spaces: a line for each row of a table of documents, or else each sentence."""

from dataclasses import replace

from hmmtag.corpus.formats.tokens import sentence_lines
from hmmtag.corpus.parsing.format import Format
from hmmtag.corpus.parsing.token_table import as_text
from hmmtag.errors import InputError
from hmmtag.text.batch import LEMMA, Batch
from hmmtag.text.strings import escape_spaces


class Lemmas(Format):
    name = "lemmas"
    holds_multiword_tokens = True
    implied_columns = (LEMMA,)

    def has_room_for(self, column: str) -> bool:
        return column == LEMMA

    def write(self, batch: Batch) -> bytes:
        if LEMMA not in batch.columns:
            raise InputError("this file has no lemmas", "let 'hmmtag tag --to lemmas' find them")
        if batch.documents and batch.documents.are_rows:
            batch = replace(batch, bounds=batch.documents.bounds)
        return sentence_lines(batch, escape_spaces(as_text(batch.columns[LEMMA])))


FORMAT = Lemmas()
