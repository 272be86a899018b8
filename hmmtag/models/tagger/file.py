"""The tagger in JSON. Reading checks everything that the kernels rely on."""

from typing import Any

import msgspec

from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.base import MAX_TAGS
from hmmtag.models.tagger.counts import Counts
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.settings import Settings
from hmmtag.models.tagger.table_file import Table, require
from hmmtag.models.tagger.tables import GuesserWeights
from hmmtag.models.tagger.text_file import LemmasFile, SplitterFile

# Wide enough for any corpus, and narrow enough that no product of factors overflows.
_COUNTS, _WEIGHTS, _SHARES, _NORMALISERS = (1e-4, 1e12), (-1e3, 1e3), (0, 1), (1e-30, 1e15)
MOST_EXPECTED_WEIGHT = 1e6


class _Counts(msgspec.Struct, forbid_unknown_fields=True):
    before: Table
    after: Table
    trigrams: Table

    @staticmethod
    def of(counts: Counts) -> "_Counts":
        return _Counts(*map(Table.of, (counts.before, counts.after, counts.trigrams)))

    def read(self, name: str, words: int, tags: int) -> Counts:
        size = tags + 1
        return Counts(
            self.before.read(f"{name}.before", words, tags * size, _COUNTS),
            self.after.read(f"{name}.after", words, tags * size, _COUNTS),
            self.trigrams.read(f"{name}.trigrams", size, size * size, _COUNTS),
        )


class _Guesser(msgspec.Struct, forbid_unknown_fields=True):
    features: list[str]
    weights: Table
    suffix_backoff: float = 0.0
    profiles: Table | None = None

    def read(self, words: int, tags: int) -> GuesserWeights:
        profiles = Sparse.empty(words, 0)
        if self.profiles is not None:
            profiles = self.profiles.read("guesser.profiles", words, self.profiles.width, _WEIGHTS)
        require(0 <= self.suffix_backoff <= 1, "suffix_backoff should be from 0 to 1")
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
    normalisers: Table
    expected: _Counts | None = None
    expected_weight: float = 0.0
    splitter: SplitterFile | None = None
    lemmas: LemmasFile | None = None
    provenance: dict[str, Any] = {}
    format: str = ""
    version: int = 1


def decode_tagger(data: bytes) -> Tagger:
    file = msgspec.json.decode(data, type=_File)
    words, tags = len(file.words), len(file.states)
    require(0 < tags <= MAX_TAGS, f"it should have from 1 to {MAX_TAGS:,} states")
    require(len(set(file.states)) == tags, "a state comes twice")
    require(0 < len(set(file.fields)) == len(file.fields), "it needs fields, each named once")
    require(
        all(len(state) == len(file.fields) and all(state) for state in file.states),
        "each state should have a tag for each field",
    )
    least_weight = 1e-12 if file.expected else 0
    require(least_weight <= file.expected_weight <= MOST_EXPECTED_WEIGHT, "expected_weight is off")
    labelled = file.labelled.read("labelled", words, tags)
    require(bool(labelled.lexicon.column_sums().all()), "some state has no labelled word")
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
        splitting=file.splitter.read() if file.splitter else None,
        lemma_table=file.lemmas.read(words, tags) if file.lemmas else None,
    )
    require(len(tagger.tables.feature_names) == len(tagger.guesser.names), "a feature comes twice")
    return tagger


def encode_tagger(tagger: Tagger) -> dict[str, object]:
    names, weights, profiles, backoff = tagger.guesser
    guesser = _Guesser(
        names.tolist(), Table.of(weights), backoff, Table.of(profiles) if profiles.width else None
    )
    members: dict[str, object] = {
        "settings": tagger.settings,
        "states": tagger.states,
        "words": tagger.words.tolist(),
        "labelled": _Counts.of(tagger.labelled),
        "guesser": guesser,
        "normalisers": Table.of(tagger.normalisers),
        "expected": tagger.expected and _Counts.of(tagger.expected),
        "expected_weight": tagger.expected_weight,
    }
    if tagger.splitting:
        members["splitter"] = SplitterFile.of(tagger.splitting)
    if tagger.lemma_table:
        members["lemmas"] = LemmasFile.of(tagger.lemma_table)
    return members
