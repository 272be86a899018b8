"""A whole corpus as numbers: what every kind of training starts from."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import NamedTuple

import msgspec
import numpy as np

from hmmtag.corpus.parsing.format import format_of, given_column
from hmmtag.corpus.parsing.written import Written
from hmmtag.corpus.sources.source import NLTK
from hmmtag.errors import InputError, OptionError, quoted
from hmmtag.hmm.base import MAX_TAGS, BaseHmm, Provenance
from hmmtag.hmm.view import END, State, View
from hmmtag.kernels.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.text.batch import FEATS, LEMMA, NO_TAG, ONE_TAG, Batch
from hmmtag.text.strings import blanks, or_else
from hmmtag.treebanks.cache import origin_of
from hmmtag.version import VERSION

NO_FEATS = NO_TAG.decode()
_FIELD_GAP = "\x1f"
_NO_LEMMA = "", "_", "<unknown>", "@card@", "@ord@"  # The last three are TreeTagger's.
_LEAST_LEMMATISED = 0.05  # Of the words. Numerals are fewer.
# Cyrillic letters whose capitals look like Latin ones.
_LATIN_TWINS = str.maketrans("авекмнорстх", "abekmhopctx")


class SourceCounter:
    """Counts what each file gave, for a model's provenance."""

    def __init__(self) -> None:
        self._sentences, self._words = Counter[str](), Counter[str]()
        self.last_name: str | None = None

    def add(self, batch: Batch) -> None:
        self.last_name = batch.origin.name if batch.origin else None
        name = self.last_name or "<python>"
        self._sentences[name] += len(batch)
        self._words[name] += len(batch.words)

    def require_words(self, purpose: str) -> None:
        if not self._words.total():
            raise InputError(f"there are no words to {purpose}", "check the input", self.last_name)

    def provenance(self) -> Provenance:
        # No folders: the model must not depend on, or give away, where its corpus lay.
        sources = [
            {
                "name": _printable(name if name.startswith(NLTK) else PurePath(name).name),
                "sentences": self._sentences[name],
                "words": self._words[name],
                **origin_of(name),
            }
            for name in self._words
        ]
        return {
            "sentences": self._sentences.total(),
            "words": self._words.total(),
            "sources": sources,
        }


def _printable(name: str) -> str:
    return name.encode(errors="replace").decode()


class Annotation(NamedTuple):
    """Such as the lemmas of a corpus."""

    names: Strings
    ids: Ints  # For each word; -1 where it is not given.


class _GivenFeats:
    """Gathers the words' morphological features."""

    def __init__(self) -> None:
        self._names = Vocabulary(Strings.of([NO_FEATS]))
        self._found: list[tuple[str | None, Ints]] = []  # By file.
        self._has_column = False

    def add(self, batch: Batch) -> None:
        given = given_column(batch, FEATS)
        self._has_column |= given is not None
        sets = or_else(blanks(len(batch.words)) if given is None else given, NO_TAG)
        self._found.append((batch.origin.name if batch.origin else None, self._names.add(sets)))

    def gathered(self) -> Annotation:
        """A word's are not given where only other files have any."""
        if not self._has_column:
            remedy = "give CoNLL-U, or a table with a column headed feats; or leave --feats out"
            raise InputError("there are no features to learn from", remedy, self._found[-1][0])
        files = {name for name, ids in self._found if ids.any()}
        ids = [ids if name in files or not files else ids - 1 for name, ids in self._found]
        return Annotation(self._names.strings(), np.concatenate(ids))


class _BeyondTags:
    """Gathers what the files say of lemmas, and of their text as it was written."""

    def __init__(self) -> None:
        self._lemmas, self._lemma_ids = Vocabulary(Strings.of(_NO_LEMMA)), list[Ints]()
        self._written: list[Written] = []

    def add(self, batch: Batch) -> None:
        format = format_of(batch)
        lemmas = given_column(batch, LEMMA)
        ids = np.zeros(len(batch.words), np.int32) if lemmas is None else self._lemmas.add(lemmas)
        self._lemma_ids.append(np.where(ids < len(_NO_LEMMA), -1, ids))
        if format and (written := format.written(batch)):
            self._written.append(written)

    def gathered(self) -> tuple[Annotation | None, Written | None]:
        lemmas = None
        if len(self._lemmas) > len(_NO_LEMMA):
            lemmas = Annotation(self._lemmas.strings(), np.concatenate(self._lemma_ids))
        return lemmas, Written.joined(self._written) if self._written else None


@dataclass(frozen=True)
class Labelled:
    """Words and states are in sorted order, so that a model keeps no trace of the text's."""

    words: list[str]
    states: list[State]
    word_ids: Ints
    state_ids: Ints
    bounds: Ints
    fields: tuple[str, ...]
    provenance: Provenance
    lemmas: Annotation | None = None
    written: Written | None = None  # As far as its files record it.
    feats: Annotation | None = None  # If they were asked for.

    @staticmethod
    def collect(
        batches: Iterable[Batch], kind: type[BaseHmm], tags_only: bool = False, feats: bool = False
    ) -> "Labelled":
        """For a model of that kind. States that are not hidden are the words themselves."""
        words, states, counter = Vocabulary(), Vocabulary(), SourceCounter()
        word_ids, state_ids, sizes, fields = [], [], [], None
        beyond_tags, given_feats = _BeyondTags(), _GivenFeats()
        for batch in map(Batch.without_blanks, batches):
            counter.add(batch)
            if not len(batch):
                continue
            known_words, known_states = len(words), len(states)
            word_ids.append(words.add(kind.keys_of(batch)))
            sizes.append(np.diff(batch.bounds))
            if kind.reads_words and not tags_only:
                beyond_tags.add(batch)
            if feats:
                given_feats.add(batch)
            if kind.hides_states:
                fields = _common_fields(fields, batch)
                state_ids.append(_state_ids(batch, states))
                _check_names(batch, state_ids[-1], states, known_states, kind)
            else:
                _check_names(batch, word_ids[-1], words, known_words, kind)
        counter.require_words("learn from")
        spellings, by_word = _sorted(words, np.concatenate(word_ids))
        names: list[State]
        if not kind.hides_states:
            names, by_state = [(word,) for word in spellings], by_word
        else:
            tags, by_state = _sorted(states, np.concatenate(state_ids))
            names = [tuple(tag.split(_FIELD_GAP, len(fields or ONE_TAG) - 1)) for tag in tags]
        return Labelled(
            spellings,
            names,
            by_word,
            by_state,
            bounds_of(np.concatenate(sizes)),
            fields or ONE_TAG,
            counter.provenance(),
            *beyond_tags.gathered(),
            given_feats.gathered() if feats else None,
        )

    @property
    def teaches_lemmas(self) -> bool:
        """Some treebanks without lemmas still give one to each mark of punctuation and numeral.

        So where most words have none, the tags that do must be common ones, and must inflect.
        """
        if self.lemmas is None:
            return False
        is_word = np.array([any(map(str.isalpha, word)) for word in self.words])[self.word_ids]
        is_given = is_word & (self.lemmas.ids >= 0)
        is_covered = is_word & np.isin(self.state_ids, self.state_ids[is_given])
        share = is_covered.sum() / max(is_word.sum(), 1)
        if not _LEAST_LEMMATISED <= share < 0.5:
            return bool(share >= 0.5)
        words = (self.words[x].lower() for x in self.word_ids[is_given].tolist())
        lemmas = map(str.lower, self.lemmas.names[self.lemmas.ids[is_given]].tolist())
        return any(word != lemma for word, lemma in zip(words, lemmas, strict=True))

    @property
    def look_alikes(self) -> str:
        """A warning of tags that differ only in case, or in what the eye cannot see."""
        uses, spellings = Counter[tuple[int, str]](), defaultdict(list)
        for state, count in zip(self.states, np.bincount(self.state_ids).tolist(), strict=False):
            uses.update(dict.fromkeys(enumerate(state), count))
        for (field, tag), _ in uses.most_common():
            spellings[field, _look_of(tag)].append(tag)

        pairs = [_beside(tag, usual) for usual, *others in spellings.values() for tag in others]
        if not pairs:
            return ""
        shown = ", ".join(pairs[:3]) + ", ..." * (len(pairs) > 3)
        return (
            f"some tags look alike, and each is learnt apart: {shown}; "
            "if they are slips, correct them, or join them with --map"
        )

    def select(self, sentences: Flags) -> "Labelled":
        """Some of the sentences, for tags alone, with only the words and states they use."""
        kept = np.repeat(sentences, np.diff(self.bounds))
        words, word_ids = np.unique(self.word_ids[kept], return_inverse=True)
        states, state_ids = np.unique(self.state_ids[kept], return_inverse=True)
        return Labelled(
            [self.words[i] for i in words],
            [self.states[i] for i in states],
            word_ids,
            state_ids,
            bounds_of(np.diff(self.bounds)[sentences]),
            self.fields,
            self.provenance,
        )

    def first_field(self) -> "Labelled":
        """The same sentences, for the tags of that field alone."""
        view = View(self.states, [0])
        return replace(
            self,
            states=[(name,) for name in view.names],
            state_ids=view.of_state[self.state_ids],
            fields=self.fields[:1],
            lemmas=None,
            written=None,
            feats=None,
        )

    def provenance_under(self, options: object) -> Provenance:
        """That of a model trained on this corpus with these options."""
        return {
            "made_by": f"hmmtag {VERSION}",
            **self.provenance,
            "options": msgspec.to_builtins(options),
        }

    def batch(self) -> Batch:
        """With the tags of the first field."""
        tags = Strings.of(state[0] for state in self.states)[self.state_ids]
        return Batch(Strings.of(self.words)[self.word_ids], self.bounds, (tags,))


def _look_of(tag: str) -> str:
    visible = "".join(x for x in tag if unicodedata.category(x) != "Cf")
    return unicodedata.normalize("NFKC", visible).casefold().strip().translate(_LATIN_TWINS)


def _beside(tag: str, usual: str) -> str:
    """Spelt out, where the eye could not tell them apart."""
    if tag.lower() == usual.lower():
        return f"{quoted(tag)[1:-1]} beside {quoted(usual)[1:-1]}"
    return f"{tag[:60]!a} beside {usual[:60]!a}"


def _common_fields(so_far: tuple[str, ...] | None, batch: Batch) -> tuple[str, ...]:
    if so_far is not None and len(so_far) != len(batch.fields):
        raise OptionError("the files differ in their number of tag fields", "name them with --tag")
    return batch.fields if so_far in (None, ONE_TAG) else so_far or ONE_TAG


def _state_ids(batch: Batch, states: Vocabulary) -> Ints:
    batch.require_tags()
    ids = states.add(batch.joined_tags(_FIELD_GAP))
    if len(states) > MAX_TAGS:
        problem = f"this makes more tags than the limit of {MAX_TAGS:,}"
        remedy = "the wrong column may have been chosen: check --tag and --from"
        raise batch.error(int((ids >= MAX_TAGS).argmax()), problem, remedy)
    return ids


def _check_names(
    batch: Batch, ids: Ints, states: Vocabulary, known: int, kind: type[BaseHmm]
) -> None:
    """Of the states that this batch has added, lest a model be saved that cannot be loaded."""
    for id, name in enumerate(states.strings()[known:].tolist(), known):
        if not kind.can_name_state(name):
            problem = f"no state of this kind of model can be called {quoted(name)}"
            remedy = f"respell it: a name cannot be empty, be {END}, or hold a tab or a line break"
            raise batch.error(int((ids == id).argmax()), problem, remedy)


def _sorted(vocabulary: Vocabulary, ids: Ints) -> tuple[list[str], Ints]:
    names = vocabulary.strings().tolist()
    order = sorted(range(len(names)), key=names.__getitem__)
    return [names[i] for i in order], np.argsort(order).astype(np.int32)[ids]
