"""The tagger in JSON. Reading checks everything that the kernels rely on."""

from typing import Any

import msgspec
import numpy as np

from hmmtag.arrays import bounds_of
from hmmtag.kernels.tables.numbers import parse_numbers
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.base import MAX_TAGS
from hmmtag.models.tagger.counts import Counts
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.settings import Settings
from hmmtag.models.tagger.tables import GuesserWeights

# Wide enough for any corpus, and narrow enough that no product of factors overflows.
_COUNTS, _WEIGHTS, _SHARES, _NORMALISERS = (1e-4, 1e12), (-1e3, 1e3), (0, 1), (1e-30, 1e15)
MOST_EXPECTED_WEIGHT = 1e6


class _Table(msgspec.Struct, forbid_unknown_fields=True):
    """Row after row: how many cells each has, and the column and value of each cell."""

    width: int
    sizes: msgspec.Raw
    columns: msgspec.Raw
    values: msgspec.Raw

    @staticmethod
    def of(table: Sparse) -> "_Table":
        are_whole = (table.values == table.values.round()).all()
        arrays = table.sizes, table.columns, table.values.astype(np.int64 if are_whole else float)
        return _Table(table.width, *(msgspec.Raw(msgspec.json.encode(a.tolist())) for a in arrays))

    def read(self, name: str, height: int, width: int, within: tuple[float, float]) -> Sparse:
        try:
            sizes, columns = parse_numbers(self.sizes, True), parse_numbers(self.columns, True)
            values = parse_numbers(self.values, False)
            if len(sizes) != height or self.width != width or not 0 <= width < 2**31:
                raise ValueError(f"it should have {height} rows and {width} columns")
            if len(values) and not within[0] <= values.min() <= values.max() <= within[1]:
                raise ValueError(f"its values should be from {within[0]:g} to {within[1]:g}")
            return Sparse(bounds_of(sizes.astype(np.int64)), columns, values, width)
        except ValueError as error:
            raise ValueError(f"in the table {name}, {error}") from None


class _Counts(msgspec.Struct, forbid_unknown_fields=True):
    before: _Table
    after: _Table
    trigrams: _Table

    @staticmethod
    def of(counts: Counts) -> "_Counts":
        return _Counts(*map(_Table.of, (counts.before, counts.after, counts.trigrams)))

    def read(self, name: str, words: int, tags: int) -> Counts:
        size = tags + 1
        return Counts(
            self.before.read(f"{name}.before", words, tags * size, _COUNTS),
            self.after.read(f"{name}.after", words, tags * size, _COUNTS),
            self.trigrams.read(f"{name}.trigrams", size, size * size, _COUNTS),
        )


class _Guesser(msgspec.Struct, forbid_unknown_fields=True):
    features: list[str]
    weights: _Table
    suffix_backoff: float = 0.0
    profiles: _Table | None = None

    def read(self, words: int, tags: int) -> GuesserWeights:
        profiles = Sparse.empty(words, 0)
        if self.profiles is not None:
            profiles = self.profiles.read("guesser.profiles", words, self.profiles.width, _WEIGHTS)
        _require(0 <= self.suffix_backoff <= 1, "suffix_backoff should be from 0 to 1")
        rows, within = (
            len(self.features) + profiles.width,
            _SHARES if self.suffix_backoff else _WEIGHTS,
        )
        weights = self.weights.read("guesser.weights", rows, tags, within)
        return GuesserWeights(Strings.of(self.features), weights, profiles, self.suffix_backoff)


class _File(msgspec.Struct, forbid_unknown_fields=True):
    kind: str
    fields: tuple[str, ...]
    settings: Settings
    states: list[tuple[str, ...]]
    words: list[str]
    labelled: _Counts
    guesser: _Guesser
    normalisers: _Table
    expected: _Counts | None = None
    expected_weight: float = 0.0
    provenance: dict[str, Any] = {}
    format: str = ""
    version: int = 1


def _require(holds: bool, problem: str) -> None:
    if not holds:
        raise ValueError(problem)


def decode_tagger(data: bytes) -> Tagger:
    file = msgspec.json.decode(data, type=_File)
    words, tags = len(file.words), len(file.states)
    _require(0 < tags <= MAX_TAGS, f"it should have from 1 to {MAX_TAGS:,} states")
    _require(len(set(file.states)) == tags, "a state comes twice")
    _require(0 < len(set(file.fields)) == len(file.fields), "it needs fields, each named once")
    _require(
        all(len(state) == len(file.fields) and all(state) for state in file.states),
        "each state should have a tag for each field",
    )
    least_weight = 1e-12 if file.expected else 0
    _require(least_weight <= file.expected_weight <= MOST_EXPECTED_WEIGHT, "expected_weight is off")
    labelled = file.labelled.read("labelled", words, tags)
    _require(bool(labelled.lexicon.column_sums().all()), "some state has no labelled word")
    tagger = Tagger(
        states=file.states,
        fields=file.fields,
        provenance=file.provenance,
        settings=file.settings.checked(),
        words=Strings.of(file.words),
        labelled=labelled,
        guesser=file.guesser.read(words, tags),
        normalisers=file.normalisers.read("normalisers", tags, tags + 2, _NORMALISERS),
        expected=file.expected.read("expected", words, tags) if file.expected else None,
        expected_weight=file.expected_weight,
    )
    _require(len(tagger.tables.feature_names) == len(tagger.guesser.names), "a feature comes twice")
    return tagger


def encode_tagger(tagger: Tagger) -> dict[str, object]:
    names, weights, profiles, backoff = tagger.guesser
    guesser = _Guesser(
        names.tolist(), _Table.of(weights), backoff, _Table.of(profiles) if profiles.width else None
    )
    return {
        "settings": tagger.settings,
        "states": tagger.states,
        "words": tagger.words.tolist(),
        "labelled": _Counts.of(tagger.labelled),
        "guesser": guesser,
        "normalisers": _Table.of(tagger.normalisers),
        "expected": tagger.expected and _Counts.of(tagger.expected),
        "expected_weight": tagger.expected_weight,
    }
