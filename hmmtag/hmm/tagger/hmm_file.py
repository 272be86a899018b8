"""A tagger's counts, guesser and dictionary in JSON."""

import msgspec
import numpy as np

from hmmtag.arrays import bounds_of
from hmmtag.hmm.tagger.counts import Counts
from hmmtag.hmm.tagger.dictionary import Dictionary
from hmmtag.hmm.tagger.tables import GuesserWeights
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.tagger.softmax import Parts
from hmmtag.kernels.text.strings import Strings
from hmmtag.serialising.tables import Table, require

# Wide enough for any corpus, and narrow enough that no product of factors overflows.
_COUNTS, _WEIGHTS, _SHARES, _NORMALISERS = (1e-4, 1e12), (-1e3, 1e3), (0, 1), (1e-30, 1e15)


class CountsFile(msgspec.Struct, forbid_unknown_fields=True):
    before: Table
    after: Table
    trigrams: Table

    @staticmethod
    def of(counts: Counts) -> "CountsFile":
        return CountsFile(*map(Table.of, (counts.before, counts.after, counts.trigrams)))

    def read(self, name: str, words: int, tags: int) -> Counts:
        size = tags + 1
        return Counts(
            self.before.read(f"{name}.before", words, tags * size, _COUNTS),
            self.after.read(f"{name}.after", words, tags * size, _COUNTS),
            self.trigrams.read(f"{name}.trigrams", size, size * size, _COUNTS),
        )


def read_normalisers(table: Table, tags: int) -> Sparse:
    return table.read("normalisers", tags, tags + 2, _NORMALISERS)


class _Parts(msgspec.Struct, forbid_unknown_fields=True):
    groups: list[int]  # How many states each has.
    shared: Table

    def read(self, tags: int) -> Parts:
        require(all(0 < size <= tags for size in self.groups), "a group of states is off")
        return Parts(bounds_of(self.groups), self.shared.read_marks("guesser.parts", tags))


class GuesserFile(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    features: list[str]
    weights: Table
    suffix_backoff: float | msgspec.UnsetType = msgspec.UNSET
    profiles: Table | msgspec.UnsetType | None = msgspec.UNSET
    parts: _Parts | None = None

    @staticmethod
    def of(guesser: GuesserWeights) -> "GuesserFile":
        names, weights, profiles, backoff, parts, _ = guesser
        return GuesserFile(
            names.tolist(),
            Table.of(weights),
            backoff,
            Table.of(profiles) if profiles.width else None,
            _Parts(np.diff(parts.bounds).tolist(), Table.of(parts.shared)) if parts else None,
        )

    def read(self, words: int, tags: int, dictionary: Dictionary) -> GuesserWeights:
        profiles, backoff = Sparse.empty(words, 0), self.suffix_backoff or 0.0
        if self.profiles:
            profiles = self.profiles.read("guesser.profiles", words, self.profiles.width, _WEIGHTS)
        parts = self.parts.read(tags) if self.parts else None
        require(0 <= backoff <= 1, "suffix_backoff should be from 0 to 1")
        require(not (backoff and parts), "a suffix trie has no parts")

        shape = len(self.features) + profiles.width, parts.width if parts else tags
        weights = self.weights.read("guesser.weights", *shape, _SHARES if backoff else _WEIGHTS)
        names = Strings.of(self.features)
        return GuesserWeights(names, weights, profiles, backoff, parts, dictionary)


def read_classes(json: msgspec.Raw) -> list[str]:
    return msgspec.json.decode(json, type=list[str])


def read_entries(json: memoryview) -> Entries:
    """A JSON string without escapes is its own UTF-8, and need not even be copied."""
    if len(json) > 1 and json[0] == json[-1] == ord('"'):
        entries = Entries(json[1:-1])
        if not entries.has_backslash:
            return entries
    return Entries(msgspec.json.decode(json, type=str).encode())
