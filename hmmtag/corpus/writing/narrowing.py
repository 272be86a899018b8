"""A batch with fewer words, for a format or a user that wants fewer."""

import numpy as np

from hmmtag.kernels.arrays import bounds_of
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.text.batch import JOINER, Batch, Column
from hmmtag.text.strings import overlaid, repeated


def wanted_words(batch: Batch) -> Batch:
    """Just the words that are to be written. A sentence with none left is a blank line."""
    if (kept := batch.is_wanted) is None:
        return batch
    kept_before, documents = bounds_of(kept), batch.documents
    return Batch(
        batch.words[kept],
        kept_before[batch.bounds],
        tuple(tags[kept] for tags in batch.tags),
        batch.fields,
        origin=batch.origin,
        documents=documents and documents._replace(bounds=kept_before[documents.bounds]),
        columns={name: column[kept] for name, column in batch.columns.items()},
        offsets=batch.offsets and (batch.offsets[0][kept], batch.offsets[1][kept]),
    )


def as_typed(batch: Batch) -> Batch:
    """With each respelt multiword token as the one word that was typed, as in du/ADP+DET."""
    tokens, documents = batch.tokens, batch.documents
    if tokens is None or documents is None or not tokens.is_respelt.any():
        return batch
    is_folded = tokens.is_respelt & tokens.continues
    firsts, kept_before = np.flatnonzero(~is_folded), bounds_of(~is_folded)

    def joined(values: Strings) -> Strings:
        rows = join_rows(repeated(JOINER.encode(), is_folded & (values.sizes > 0)), values)
        return Strings.cut(rows.data, np.append(rows.starts[firsts], len(rows.data)))

    def folded(column: Column) -> Column:
        return (
            joined(column) if isinstance(column, Strings) else np.minimum.reduceat(column, firsts)
        )

    return Batch(
        overlaid(batch.words, tokens.is_respelt, tokens.text[tokens.is_respelt])[firsts],
        kept_before[batch.bounds],
        tuple(map(joined, batch.tags)),
        batch.fields,
        origin=batch.origin,
        documents=documents._replace(bounds=kept_before[documents.bounds]),
        columns={name: folded(column) for name, column in batch.columns.items()},
        outdated=batch.outdated,
        offsets=batch.offsets and (batch.offsets[0][firsts], batch.offsets[1][firsts]),
    )
