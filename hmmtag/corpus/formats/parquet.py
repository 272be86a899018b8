"""The token table as Parquet. Documents in Parquet are told by their first bytes, not by name."""

from hmmtag.corpus.documents.parquet import ParquetWriter
from hmmtag.corpus.documents.writers import WritesTokenTable


class Parquet(WritesTokenTable):
    name = "parquet"
    extensions = (".parquet",)
    table_writer = ParquetWriter


FORMAT = Parquet()
