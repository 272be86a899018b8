"""The tagger in JSON. Reading checks everything that the kernels rely on."""

from typing import Any

import msgspec

from hmmtag.hmm.base import MAX_TAGS
from hmmtag.hmm.tagger.dictionary import NO_DICTIONARY, Dictionary
from hmmtag.hmm.tagger.hmm_file import (
    CountsFile,
    GuesserFile,
    read_classes,
    read_entries,
    read_normalisers,
)
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.tagger.settings import Settings
from hmmtag.kernels.text.strings import Strings
from hmmtag.serialising.deferred import Deferred
from hmmtag.serialising.members import Members, joined, taken
from hmmtag.serialising.tables import Table, decode, require

MOST_EXPECTED_WEIGHT = 1e6


class _File(msgspec.Struct, forbid_unknown_fields=True):
    kind: str
    fields: tuple[str, ...]
    settings: Settings
    states: list[tuple[str, ...]]
    words: list[str]
    labelled: CountsFile
    guesser: GuesserFile
    normalisers: Table
    expected: CountsFile | None = None
    expected_weight: float = 0.0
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
        classes = Deferred(msgspec.Raw(later["classes"]), read_classes, path)
        dictionary = Dictionary(read_entries(later["dictionary"]), classes)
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
        "normalisers": Table.of(tagger.normalisers),
        "expected": tagger.expected and CountsFile.of(tagger.expected),
        "expected_weight": tagger.expected_weight,
    }
    if dictionary := tagger.guesser.dictionary:
        members["dictionary"] = dictionary.text
        members["classes"] = dictionary.classes.member(list)
    return members
