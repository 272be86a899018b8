"""As CSV, with tabs. Only our own token table is taken for it: other TSV is read as vertical."""

from hmmtag.corpus.formats.csv import Csv, TsvWriter
from hmmtag.corpus.parsing.format import Evidence
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.parsing.token_table import FIRST_HEADINGS


class Tsv(Csv):
    name = "tsv"
    extensions = (".tsv",)
    separators = "\t"
    table_writer = TsvWriter

    def recognise(self, head: Head) -> Evidence:
        header = tuple(head.filled[0].split("\t")) if head.filled else ()
        return Evidence.EXTENSION_AND_SIGNATURE.given(
            header[:4] == FIRST_HEADINGS and "end" in header
        )


FORMAT = Tsv()
