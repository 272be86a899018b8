"""The tagger in JSON. Reading checks everything that the kernels rely on.

With T states, the boundary is state T, and S is T + 1. State y comes between x and z.

Beside the members of `_File` there may be a `dictionary`: one string such as "ant=0|bark=0,2|", in
byte order, which is searched where it lies. `classes` has the names of those numbers.
"""

from functools import partial
from typing import Any, NamedTuple

import msgspec
import numpy as np

from hmmtag.hmm.base import MAX_TAGS
from hmmtag.hmm.tagger.counts import Counts
from hmmtag.hmm.tagger.dictionary import NO_DICTIONARY, Dictionary
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.tagger.settings import Constants, Settings
from hmmtag.hmm.tagger.tables import ClauseMemory, GuesserWeights, Tables
from hmmtag.kernels.arrays import bounds_of
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tagger.candidates import prepared
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.tagger.softmax import Parts
from hmmtag.kernels.text.strings import Strings
from hmmtag.serialising.members import Deferred, Members, joined, taken
from hmmtag.serialising.tables import SparseFile, decode, require
from hmmtag.text.characters import characters

MOST_EXPECTED_WEIGHT = 1e6
# Wide enough for any corpus, and narrow enough that no product of factors overflows.
_COUNTS, _WEIGHTS, _SHARES, _NORMALISERS = (1e-4, 1e12), (-1e3, 1e3), (0, 1), (1e-30, 1e15)
_LOG_FACTORS, _MOST_CLAUSE_FACTORS = (-20, 20), 10_000_000

_ROW_BYTES = 16 << 20  # Every run checks them all, so the rarest words' rows are not worth keeping.


class CountsFile(msgspec.Struct, forbid_unknown_fields=True):
    before: SparseFile  # A row for each word, with the column y * S + x.
    after: SparseFile  # The same, with y * S + z.
    trigrams: SparseFile  # A row for each y, with the column x * S + z.

    @staticmethod
    def of(counts: Counts) -> "CountsFile":
        return CountsFile(*map(SparseFile.of, (counts.before, counts.after, counts.trigrams)))

    def read(self, name: str, words: int, tags: int) -> Counts:
        size = tags + 1
        return Counts(
            self.before.read(f"{name}.before", words, tags * size, _COUNTS),
            self.after.read(f"{name}.after", words, tags * size, _COUNTS),
            self.trigrams.read(f"{name}.trigrams", size, size * size, _COUNTS),
        )


def read_normalisers(table: SparseFile, tags: int) -> Sparse:
    return table.read("normalisers", tags, tags + 2, _NORMALISERS)


class _Parts(msgspec.Struct, forbid_unknown_fields=True):
    """With these, the weights' columns are the states, their groups, and the shared parts."""

    groups: list[int]  # How many states each has.
    shared: SparseFile

    def read(self, tags: int) -> Parts:
        require(all(0 < size <= tags for size in self.groups), "a group of states is off")
        return Parts(bounds_of(self.groups), self.shared.read_marks("guesser.parts", tags))


class GuesserFile(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    features: list[str]
    weights: SparseFile  # A row for each feature, and then for each column of `profiles`.
    suffix_backoff: float | msgspec.UnsetType = msgspec.UNSET  # Above 0 for a suffix trie.
    profiles: SparseFile | msgspec.UnsetType | None = msgspec.UNSET
    parts: _Parts | None = None

    @staticmethod
    def of(guesser: GuesserWeights) -> "GuesserFile":
        names, weights, profiles, backoff, parts, *_ = guesser
        return GuesserFile(
            names.tolist(),
            SparseFile.of(weights),
            backoff,
            SparseFile.of(profiles) if profiles.width else None,
            _Parts(np.diff(parts.bounds).tolist(), SparseFile.of(parts.shared)) if parts else None,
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


def _read_entries(json: memoryview) -> Entries:
    """A JSON string without escapes is its own UTF-8, and need not even be copied."""
    if len(json) > 1 and json[0] == json[-1] == ord('"'):
        entries = Entries(json[1:-1])
        if not entries.has_backslash:
            return entries
    return Entries(msgspec.json.decode(json, type=str).encode())


class _Clauses(msgspec.Struct, forbid_unknown_fields=True):
    """As `ClauseMemory`, for up to six memories and 254 states."""

    memories: list[str]
    rules: list[list[int]]
    words: list[tuple[str, int, int]]
    factors: SparseFile  # Their logs, with the row memory * T + y.

    @staticmethod
    def of(clauses: ClauseMemory) -> "_Clauses":
        names, steps, words, logs = clauses
        factors = SparseFile.of(Sparse.of_dense(logs.reshape(-1, logs.shape[2])))
        return _Clauses(names, steps.tolist(), words, factors)

    def read(self, tags: int) -> ClauseMemory:
        """The kernel checks the rest."""
        count = len(self.memories)
        require(count * tags * tags <= _MOST_CLAUSE_FACTORS, "its clause memory is too large")
        is_whole = self.rules and all(len(row) == count for row in self.rules)
        require(bool(is_whole), "each rule of its clause memory should have a step for each memory")
        require(
            all(0 <= state < tags for _, state, _ in self.words), "a clause's word has no state"
        )
        logs = self.factors.read("clauses.factors", count * tags, tags + 1, _LOG_FACTORS).dense()
        steps = np.array(self.rules, np.int64)
        return ClauseMemory(self.memories, steps, self.words, logs.reshape(count, tags, tags + 1))


class _File(msgspec.Struct, forbid_unknown_fields=True):
    kind: str
    fields: tuple[str, ...]
    settings: Settings
    states: list[tuple[str, ...]]
    words: list[str]  # The labelled ones in sorted order, and then any that EM added.
    labelled: CountsFile
    guesser: GuesserFile
    normalisers: (
        SparseFile  # A row for each y. Column S serves every x that has no cell of its own.
    )
    expected: CountsFile | None = None
    expected_weight: float = 0.0
    clauses: _Clauses | None = None
    constants: Constants = Constants()
    provenance: dict[str, Any] = {}
    format: str = ""
    version: int = 1


def decode_tagger(members: Members, path: str | None) -> Tagger:
    later = taken(members, ["dictionary", "classes"])
    file = decode(joined(members), _File)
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
    dictionary = NO_DICTIONARY
    if "dictionary" in later:
        require("classes" in later, "its dictionary has no classes")
        classes = Deferred(
            msgspec.Raw(later["classes"]), partial(msgspec.json.decode, type=list[str]), path
        )
        dictionary = Dictionary(_read_entries(later["dictionary"]), classes)
    tagger = Tagger(
        states=file.states,
        fields=file.fields,
        provenance=file.provenance,
        settings=file.settings.checked(),
        words=Strings.of(file.words),
        labelled=labelled,
        guesser=file.guesser.read(words, tags, dictionary),
        normalisers=read_normalisers(file.normalisers, tags),
        expected=file.expected.read("expected", words, tags) if file.expected else None,
        expected_weight=file.expected_weight,
        constants=file.constants,
        clauses=file.clauses.read(tags) if file.clauses else None,
    )
    require(len(tagger.tables.feature_names) == len(tagger.guesser.names), "a feature comes twice")
    return tagger


def encode_tagger(tagger: Tagger) -> dict[str, object]:
    members: dict[str, object] = {
        "settings": tagger.settings,
        "states": tagger.states,
        "words": tagger.words.tolist(),
        "labelled": CountsFile.of(tagger.labelled),
        "guesser": GuesserFile.of(tagger.guesser),
        "normalisers": SparseFile.of(tagger.normalisers),
        "expected": tagger.expected and CountsFile.of(tagger.expected),
        "expected_weight": tagger.expected_weight,
    }
    if tagger.constants != Constants():
        # By value: msgspec would write every default of constants that had been unpickled.
        usual, own = map(msgspec.structs.asdict, (Constants(), tagger.constants))
        members["constants"] = {name: x for name, x in own.items() if x != usual[name]}
    if tagger.clauses:
        members["clauses"] = _Clauses.of(tagger.clauses)
    if dictionary := tagger.guesser.dictionary:
        members["dictionary"] = dictionary.text
        members["classes"] = dictionary.classes.member(list)
    return members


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
