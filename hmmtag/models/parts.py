"""A model: an HMM, and whichever other parts were learnt with it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

from hmmtag.errors import OptionError
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.models.familiarity import Familiarity, Strangeness
from hmmtag.serialising.deferred import Deferred
from hmmtag.text.batch import FEATS, Batch
from hmmtag.tokeniser.tokeniser import Start, Tokeniser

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

    @cached_property
    def tokeniser(self) -> Tokeniser:
        return Tokeniser(self.for_tokeniser)

    def for_tokeniser(self) -> Start:
        trained = self.trained.get(TOKENISER)
        return self.hmm if isinstance(
            self.hmm, Tagger
        ) else None, trained.value if trained else None

    @cached_property
    def reviewer(self) -> "Reviewer":
        from hmmtag.review.review import Reviewer

        return Reviewer(cast(Tagger, self.hmm), self.trained[REVIEW].value)

    @property
    def gives_only_blank_feats(self) -> bool:
        return self.has(MORPHOLOGY) and len(self.trained[MORPHOLOGY].value.sightings.sets) == 1

    @cached_property
    def analyser(self) -> "Analyser":
        from hmmtag.morphology.analyser import Analyser

        return Analyser(cast(Tagger, self.hmm), self.trained[MORPHOLOGY].value)

    @cached_property
    def lemmatiser(self) -> "Lemmatiser":
        from hmmtag.lemmatiser.lemmatiser import Lemmatiser

        return Lemmatiser(cast(Tagger, self.hmm), self.trained[LEMMATISER].value)

    @cached_property
    def _familiarity(self) -> Familiarity:
        return Familiarity(cast(Tagger, self.hmm))

    def strangeness(self, batch: Batch) -> Strangeness:
        """Of some of the batch's words. A plain HMM has no language for them to be strange to."""
        return self._familiarity.judge(batch.keys) if self.hmm.reads_words else Strangeness()
