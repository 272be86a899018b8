"""The tagger in JSON. Reading checks everything that the kernels rely on."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import msgspec

from hmmtag.kernels.text.strings import Strings
from hmmtag.models.base import MAX_TAGS
from hmmtag.models.deferred import Deferred, Part
from hmmtag.models.members import Members, joined
from hmmtag.models.tagger.dictionary import NO_DICTIONARY, Dictionary
from hmmtag.models.tagger.hmm_file import (
    CountsFile,
    GuesserFile,
    read_classes,
    read_entries,
    read_normalisers,
)
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.settings import Settings
from hmmtag.models.tagger.table_file import Table, decode, require
from hmmtag.tokeniser.tokeniser import TrainedTokeniser

if TYPE_CHECKING:
    from hmmtag.models.tagger.lemmas import LemmaTable
    from hmmtag.models.tagger.review import Review

MOST_EXPECTED_WEIGHT = 1e6
_READ_LATER = "splitter", "lemmas", "dictionary", "classes", "review"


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
    later = {name: members.pop(name) for name in _READ_LATER if name in members}
    later = {name: json for name, json in later.items() if bytes(json[:4]) != b"null"}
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

    def deferred(name: str, read: Callable[[Tagger, msgspec.Raw], Part]) -> Deferred[Part] | None:
        if name not in later:
            return None
        return Deferred(msgspec.Raw(later[name]), partial(read, replace(tagger)), path)

    tagger.splitting, tagger.lemma_table, tagger.review = (
        deferred("splitter", _read_tokeniser),
        deferred("lemmas", _read_lemmas),
        deferred("review", _read_review),
    )
    return tagger


def _read_tokeniser(tagger: Tagger, json: msgspec.Raw) -> TrainedTokeniser:
    from hmmtag.models.tagger.text_file import TokeniserFile

    return decode(json, TokeniserFile).read()


def _read_lemmas(tagger: Tagger, json: msgspec.Raw) -> "LemmaTable":
    from hmmtag.models.tagger.text_file import LemmasFile

    return decode(json, LemmasFile).read(len(tagger.words), len(tagger.states))


def _read_review(tagger: Tagger, json: msgspec.Raw) -> "Review":
    from hmmtag.models.tagger.review_file import ReviewFile

    return decode(json, ReviewFile).read(tagger)


def encode_tagger(tagger: Tagger) -> dict[str, object]:
    from hmmtag.models.tagger.review_file import ReviewFile
    from hmmtag.models.tagger.text_file import LemmasFile, TokeniserFile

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
    if tagger.splitting:
        members["splitter"] = tagger.splitting.member(TokeniserFile.of)
    if tagger.lemma_table:
        members["lemmas"] = tagger.lemma_table.member(LemmasFile.of)
    if dictionary := tagger.guesser.dictionary:
        members["dictionary"] = dictionary.text
        members["classes"] = dictionary.classes.member(list)
    if tagger.review:
        members["review"] = tagger.review.member(ReviewFile.of)
    return members
