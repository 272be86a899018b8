"""A tagger with all that every run would otherwise work out again."""

from typing import Any, NamedTuple

import numpy as np

from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.tagger.tables import Tables
from hmmtag.kernels.tagger.candidates import prepared
from hmmtag.text.characters import characters

_ROW_BYTES = 16 << 20  # Every run checks them all, so the rarest words' rows are not worth keeping.


class PreparedTagger(NamedTuple):
    tagger: Tagger
    tables: dict[str, Any]  # Its `Tables`, but for the characters, which are no model's own.

    @staticmethod
    def of(tagger: Tagger) -> "PreparedTagger":
        commonest_first = np.argsort(-tagger.counts.lexicon.sums(), kind="stable")
        candidates = prepared(tagger.tables, commonest_first, _ROW_BYTES)
        tables = tagger.tables._replace(prepared=candidates)._asdict()
        del tables["characters"]
        return PreparedTagger(tagger, tables)

    def ready(self) -> Tagger:
        tagger = self.tagger
        tagger.tables = Tables(characters=characters(), **self.tables)
        tagger.lexicon = tagger.tables.lexicon
        return tagger
