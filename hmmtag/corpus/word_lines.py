"""Where many words of a batch stand in their file."""

from hmmtag.arrays import Ints
from hmmtag.corpus.batch import Batch
from hmmtag.kernels.text.scanner import count_lines

Place = tuple[str | None, int | None]


def places_of(batch: Batch, words: Ints) -> list[Place]:
    """As `Batch.place_of` for each, but in one pass over the block and not one for each word."""
    if batch.block is None or batch.places is None:
        return [(None, None)] * len(words)

    starts = batch.places[words].tolist()
    lines, line, counted = {}, batch.block.line, 0
    for start in sorted(starts):
        line += count_lines(batch.block.data[counted:start])
        lines[start], counted = line, start
    return [(batch.block.name, lines[start]) for start in starts]
