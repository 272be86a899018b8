"""Raw text as word ids in a temporary file, to be read again each round."""

import tempfile
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from hmmtag.files import cannot_write
from hmmtag.hmm.labelled import SourceCounter
from hmmtag.kernels.arrays import Floats, Ints, bounds_of
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import Batch

CHUNK_WORDS = 1 << 15


class Chunk(NamedTuple):
    words: Ints
    bounds: Ints  # No sentence is empty.


class Spool:
    """Chunks are cut by word count alone, so sums come out the same however the text arrived."""

    def __init__(
        self,
        batches: Iterable[Batch],
        keys_of: Callable[[Batch], Strings],
        first: Strings | None = None,
    ) -> None:
        """The words in `first` keep their ids."""
        self._file, self._lock = tempfile.TemporaryFile(buffering=0), threading.Lock()  # noqa: SIM115
        self._shapes: list[tuple[int, int]] = []
        self.ignores_case = False
        vocabulary, counter = Vocabulary(first), SourceCounter()
        words, sizes = np.zeros(0, np.int32), np.zeros(0, np.int64)
        try:
            for batch in map(Batch.without_blanks, batches):
                counter.add(batch)
                self.ignores_case |= batch.ignores_case
                words = np.append(words, vocabulary.add(keys_of(batch)))
                sizes = np.append(sizes, np.diff(batch.bounds))
                while len(words) >= CHUNK_WORDS:
                    sentences = int(np.searchsorted(np.cumsum(sizes), CHUNK_WORDS)) + 1
                    count = sizes[:sentences].sum()
                    self._write(words[:count], sizes[:sentences])
                    words, sizes = words[count:], sizes[sentences:]
            counter.require_words("learn from")
            if len(words):
                self._write(words, sizes)
        except BaseException:
            self.close()
            raise
        self.words, self.provenance = vocabulary.strings(), counter.provenance()
        self.size: int = self.provenance["words"]

    def _write(self, words: Ints, sizes: Ints) -> None:
        data = memoryview(np.concatenate([words, sizes], dtype=np.int32).tobytes())
        try:
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise cannot_write(tempfile.gettempdir(), error) from None
        self._shapes.append((len(words), len(sizes)))

    def close(self) -> None:
        self._file.close()

    def __len__(self) -> int:
        return len(self._shapes)

    def __iter__(self) -> Iterator[Chunk]:
        place = 0
        for words, sentences in self._shapes:
            numbers = np.empty(words + sentences, np.int32)
            with self._lock:
                self._file.seek(place)
                self._file.readinto(numbers.data)
            place += numbers.nbytes
            yield Chunk(numbers[:words], bounds_of(numbers[words:]))

    def word_counts(self) -> Floats:
        counts = np.zeros(len(self.words))
        for chunk in self:
            np.add.at(counts, chunk.words, 1.0)
        return counts
