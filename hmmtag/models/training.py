"""Checks the options of `train`, and trains the kind of model that they ask for."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Literal, NamedTuple

import msgspec

from hmmtag.errors import OptionError, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.kinds import KINDS
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.plain.contexts import MAX_ORDER
from hmmtag.hmm.plain.training import PlainSettings, train_chain, train_hmm
from hmmtag.hmm.tagger.dictionary import WordClasses
from hmmtag.hmm.tagger.settings import Settings, Smoothing, Unknown
from hmmtag.hmm.tagger.training import dictionary_for, train_tagger
from hmmtag.lemmatiser.table import LemmaTable
from hmmtag.models.parts import LEMMATISER, REVIEW, TOKENISER, ModelParts, words_of
from hmmtag.serialising.deferred import Deferred
from hmmtag.tokeniser.training import train_tokeniser

Kind = Literal["tagger", "hmm", "chain"]
_FLAGS = {"context": "--no-context", "end": "--no-end", "add_unk": "--add-unk"}


class _Trainer(NamedTuple):
    settings: Callable[..., Any]  # From the options that were given.
    train: Callable[[Labelled, Any], BaseHmm | ModelParts]
    options: set[str]
    orders: tuple[int | str, ...]


class _TaggerRecipe(NamedTuple):
    settings: Settings
    dictionary: WordClasses | None
    review: bool


def _tagger_settings(
    dictionary: WordClasses | None = None, review: bool = False, **given: Any
) -> _TaggerRecipe:
    if "add" in given and given.get("smoothing") != "add-k":
        problem = "a tagger takes --add only with --smoothing add-k"
        raise OptionError(problem, "add that, or --kind hmm for a plain HMM")
    settings = Settings(**given).checked()
    if dictionary is not None:
        settings.require_room_for_dictionary()
    return _TaggerRecipe(settings, dictionary, review)


def _train_tagger(corpus: Labelled, recipe: _TaggerRecipe) -> ModelParts:
    """With each other part that the corpus can teach."""
    dictionary = dictionary_for(corpus, recipe.dictionary)
    train = partial(train_tagger, settings=recipe.settings, dictionary=dictionary)
    tagger, trained = train(corpus), dict[str, object]()
    if recipe.dictionary:
        tagger.provenance["dictionary"] = {"words": len(recipe.dictionary)}

    if corpus.written is not None:
        trained[TOKENISER] = train_tokeniser(corpus.written, words_of(tagger))
    if corpus.lemmas is not None:
        trained[LEMMATISER] = LemmaTable.of(corpus, tagger.lexicon)
    if recipe.review:
        from hmmtag.review.training import train_review

        trained[REVIEW] = train_review(tagger, corpus, train)
        tagger.provenance["options"]["review"] = True
    return ModelParts(tagger, {name: Deferred.of(part) for name, part in trained.items()})


_TAGGER_OPTIONS = {"order", "add", "context", "smoothing", "unknown", "dictionary", "review"}
_PLAIN_OPTIONS = {"order", "add", "add_unk", "end"}
_PLAIN_ORDERS = *range(1, MAX_ORDER + 1), "auto"
_TRAINERS = {
    "tagger": _Trainer(_tagger_settings, _train_tagger, _TAGGER_OPTIONS, (2, 1, 0)),
    "hmm": _Trainer(PlainSettings, train_hmm, _PLAIN_OPTIONS, _PLAIN_ORDERS),
    "chain": _Trainer(PlainSettings, train_chain, _PLAIN_OPTIONS, (0, *_PLAIN_ORDERS)),
}


@dataclass(frozen=True)
class Recipe:
    """None stands for the default."""

    kind: Kind = "tagger"
    order: int | Literal["auto"] | None = None
    context: bool = True
    smoothing: Smoothing | None = None
    unknown: Unknown | None = None
    add: float | None = None
    add_unk: bool = False
    end: bool = True
    dictionary: WordClasses | None = field(default=None, repr=False)
    review: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        if self.kind not in _TRAINERS:
            raise OptionError(
                f"there is no kind {quoted(str(self.kind))}", "use tagger, hmm or chain"
            )
        trainer, given = _TRAINERS[self.kind], self._given()

        misplaced = [_FLAGS.get(x, f"--{x}") for x in given if x not in trainer.options]
        if isinstance(self.order, int) and self.order > MAX_ORDER and "auto" in trainer.orders:
            remedy = (
                "give a lower one, or --order auto, which keeps a long context only if it helps"
            )
            raise OptionError(f"--order {self.order} is past the limit of {MAX_ORDER}", remedy)
        if self.order not in (None, *trainer.orders):
            misplaced.append(f"--order {self.order}")
        if misplaced:
            problem = f"{misplaced[0]} does not apply to --kind {self.kind}"
            raise OptionError(problem, "leave it out, or choose another --kind")
        trainer.settings(**given)  # Refuses bad values before the corpus is read.

    def _given(self) -> dict[str, Any]:
        options = ((option, getattr(self, option.name)) for option in fields(self)[1:])
        return {option.name: value for option, value in options if value != option.default}

    @property
    def model_class(self) -> type[BaseHmm]:
        return KINDS[self.kind]

    def spelt(self) -> bytes:
        """For a signature."""
        listed = msgspec.json.encode(self.dictionary, order="sorted") if self.dictionary else b""
        return repr(self).encode() + b"review" * self.review + listed

    def train(self, corpus: Labelled) -> ModelParts:
        trainer = _TRAINERS[self.kind]
        trained = trainer.train(corpus, trainer.settings(**self._given()))
        return trained if isinstance(trained, ModelParts) else ModelParts(trained)
