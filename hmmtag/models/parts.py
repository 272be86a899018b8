"""A model: an HMM, whichever other parts were learnt with it, and which words it knows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from operator import add
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from hmmtag.corpus.options import UD_TAGS, Knowledge, ReadOptions
from hmmtag.errors import OptionError
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Flags
from hmmtag.kernels.tagger.signs import WORD, sign_kinds
from hmmtag.serialising.members import Deferred
from hmmtag.text.batch import FEATS, Batch
from hmmtag.text.characters import characters
from hmmtag.tokeniser.tokeniser import Start, Tokeniser

_WORDS_JUDGED = 150
# A large corpus has a few of other languages' commonest words. Where a dictionary can vouch for
# the language's own rare words, those under this share of the corpus do not count as known.
_STRAY_SHARE = 1e-4
_SHORTEST_LISTED = 3  # A dictionary has most pairs of letters, as abbreviations.
_NEW_TEXT = 1.5  # It has about so many times the new words that the training text foretells.
# Where half of all words are new, a new subject may bring many more. Another language makes at
# least this share of the remaining words unknown too.
_FOREIGN_SHARE = 0.4

if TYPE_CHECKING:
    from hmmtag.lemmatiser.lemmatiser import Lemmatiser
    from hmmtag.morphology.analyser import Analyser
    from hmmtag.review.review import Reviewer

# Their members of a model's file.
TOKENISER, MORPHOLOGY, LEMMATISER, REVIEW = "splitter", "feats", "lemmas", "review"

_HOW_TO_TRAIN = {
    MORPHOLOGY: "train a tagger with them, as in 'hmmtag train FILE.conllu --feats'",
    LEMMATISER: "train a tagger on a file with a lemma column, as in 'hmmtag train FILE.conllu', "
    "without --tags-only; a file that has _ for the lemma of every word teaches none",
    REVIEW: "train a tagger with one, as in 'hmmtag train FILE --review -o MODEL.json'; "
    "FILE may be a name like ud:fr",
}


class UnknownRate(NamedTuple):
    """How many words are unknown, by which to tell text in another language."""

    judged: int = 0
    unknown: int = 0
    usual: float = 0.0  # How many would be unknown in its own.

    def plus(self, other: "UnknownRate") -> "UnknownRate":
        return UnknownRate(*map(add, self, other))

    @property
    def is_foreign(self) -> bool:
        """Most words are unknown, and more than chance or a change of subject would explain."""
        if self.judged < 3 or 2 * self.unknown <= self.judged:
            return False
        variance = self.usual * max(1 - self.usual / self.judged, 0)
        margin = max(3 * math.sqrt(variance), _FOREIGN_SHARE * (self.judged - self.usual))
        return self.unknown > self.usual + margin


@dataclass(frozen=True, eq=False)
class ModelParts:
    """Threads may share it. A part is read, and its code imported, only when it is first used."""

    hmm: BaseHmm
    trained: Mapping[str, Deferred[Any]] = field(default_factory=dict)  # Only a tagger has any.

    def __reduce__(self) -> tuple[Any, ...]:
        return vars(self).get("_reopening") or (ModelParts, (self.hmm, self.trained))  # No caches.

    def reopens_by(self, function: Callable[..., "ModelParts"], *arguments: Any) -> None:
        """Says how to get this model again, in place of pickling its parts."""
        vars(self)["_reopening"] = function, arguments

    def has(self, part: str) -> bool:
        return part in self.trained

    def require(self, part: str) -> None:
        is_a_field = part == MORPHOLOGY and FEATS in self.hmm.fields
        if not (self.has(part) or is_a_field):
            raise OptionError(f"this model has no {part}", _HOW_TO_TRAIN[part])

    def reading(self, options: ReadOptions, fields: tuple[str, ...] | None = None) -> ReadOptions:
        """Unless the user has said, files are read as holding those fields, or the first."""
        hmm, fields = self.hmm, fields or self.hmm.fields[:1]
        hmm.view(*fields)  # Refuses a field that the model lacks.
        tags = frozenset(chain(*hmm.states) if hmm.hides_states else ())
        # Where CoNLL-U keeps a field that it has no name for. Induced states are written as XPOS,
        # being no UD tags, but are scored against UPOS.
        is_scored = options.needs_tags and hmm.is_induced
        is_upos = is_scored or UD_TAGS.issuperset(hmm.view(fields[0]).names)
        return replace(
            options,
            block_bytes=hmm.block_bytes,
            untagged_format=hmm.untagged_format,
            learnt_fields=fields,
            tokenise=self.tokeniser.tokenise,
            knowledge=Knowledge(tags, hmm.known_words),
            conllu_field="upos" if is_upos else "xpos",
        )

    @property
    def _tagger(self) -> Tagger:
        return cast(Tagger, self.hmm)

    @cached_property
    def tokeniser(self) -> Tokeniser:
        return Tokeniser(self.for_tokeniser)

    def for_tokeniser(self) -> Start:
        trained = self.trained.get(TOKENISER)
        tagger = self.hmm if isinstance(self.hmm, Tagger) else None
        return tagger, trained.value if trained else None

    @cached_property
    def reviewer(self) -> "Reviewer":
        from hmmtag.review.review import Reviewer

        return Reviewer(self._tagger, self.trained[REVIEW].value)

    @property
    def gives_only_blank_feats(self) -> bool:
        return self.has(MORPHOLOGY) and len(self.trained[MORPHOLOGY].value.counted.sets) == 1

    @cached_property
    def analyser(self) -> "Analyser":
        from hmmtag.morphology.analyser import Analyser

        return Analyser(self._tagger, self.trained[MORPHOLOGY].value)

    @cached_property
    def lemmatiser(self) -> "Lemmatiser":
        from hmmtag.lemmatiser.lemmatiser import Lemmatiser

        return Lemmatiser(self._tagger, self.trained[LEMMATISER].value)

    @cached_property
    def _is_familiar(self) -> Flags:
        """For each of the tagger's words, in lower case, and lastly for any other."""
        counts = self._tagger.frequencies.times_seen
        least = _STRAY_SHARE * counts.sum() if self._tagger.guesser.dictionary else 0
        return np.append(np.bincount(self._tagger.lexicon.casefold_of_word, counts) > least, False)

    def unknown_rate(self, batch: Batch) -> UnknownRate:
        """By the batch's first words, but for signs, numbers and what may be names."""
        if not self.hmm.reads_words:  # A plain HMM has no language.
            return UnknownRate()
        tagger, words = self._tagger, batch.keys[:_WORDS_JUDGED]
        lower, are_capitalised = tagger.lexicon.casefolded(words)
        lower = lower[~are_capitalised & (sign_kinds(characters(), words) == WORD)]
        rare = lower[~self._is_familiar[tagger.lexicon.casefolds.find(lower)]].tolist()
        spelt = [word for word in rare if word[0].isalpha()]
        entries = tagger.guesser.dictionary.entries
        unknown = sum(len(word) < _SHORTEST_LISTED or not entries.find(word) for word in spelt)
        judged = len(lower) - len(rare) + len(spelt)
        usual = min(_NEW_TEXT * tagger.frequencies.unseen_share, 1.0)
        return UnknownRate(judged, unknown, usual * judged)
