"""Checks the options of `train`, and trains the kind of model that they ask for."""

from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Literal, NamedTuple

import msgspec

from hmmtag.corpus.lexicons.tagmaps import TagDictionary
from hmmtag.errors import OptionError, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.plain.chain import Chain
from hmmtag.hmm.plain.contexts import MAX_ORDER
from hmmtag.hmm.plain.hmm import Hmm
from hmmtag.hmm.plain.training import PlainSettings, train_chain, train_hmm
from hmmtag.hmm.tagger.dictionary import WordClasses
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.tagger.settings import FOR_NEW_MODELS, Constants, Settings, Smoothing, Unknown
from hmmtag.hmm.tagger.training import dictionary_for, train_tagger
from hmmtag.lemmatiser.training import train_lemmatiser
from hmmtag.models.parts import LEMMATISER, MORPHOLOGY, REVIEW, TOKENISER, ModelParts
from hmmtag.serialising.members import Deferred
from hmmtag.text.batch import FEATS
from hmmtag.tokeniser.training import train_tokeniser
from hmmtag.tokeniser.words import Words

Kind = Literal["tagger", "hmm", "chain"]
_FLAGS = {"context": "--no-context", "end": "--no-end", "add_unk": "--add-unk"}


class _Kind(NamedTuple):
    hmm: type[BaseHmm]
    options: set[str]
    orders: tuple[int | str, ...]


_EXTRAS = "dictionary", "review", "feats"  # A tagger's options that are not among its settings.
_TAGGER_OPTIONS = {"order", "add", "context", "smoothing", "unknown", *_EXTRAS}
_PLAIN_OPTIONS = {"order", "add", "add_unk", "end"}
_PLAIN_ORDERS = *range(1, MAX_ORDER + 1), "auto"
_KINDS = {
    "tagger": _Kind(Tagger, _TAGGER_OPTIONS, (2, 1, 0)),
    "hmm": _Kind(Hmm, _PLAIN_OPTIONS, _PLAIN_ORDERS),
    "chain": _Kind(Chain, _PLAIN_OPTIONS, (0, *_PLAIN_ORDERS)),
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
    feats: bool = field(default=False, repr=False)  # The corpus is to be collected with them.

    def __post_init__(self) -> None:
        if self.kind not in _KINDS:
            raise OptionError(
                f"there is no kind {quoted(str(self.kind))}", "use tagger, hmm or chain"
            )
        kind, given = _KINDS[self.kind], self._given()

        misplaced = [_FLAGS.get(x, f"--{x}") for x in given if x not in kind.options]
        if isinstance(self.order, int) and self.order > MAX_ORDER and "auto" in kind.orders:
            remedy = (
                "give a lower one, or --order auto, which keeps a long context only if it helps"
            )
            raise OptionError(f"--order {self.order} is past the limit of {MAX_ORDER}", remedy)
        if self.order not in (None, *kind.orders):
            misplaced.append(f"--order {self.order}")
        if misplaced:
            problem = f"{misplaced[0]} does not apply to --kind {self.kind}"
            raise OptionError(problem, "leave it out, or choose another --kind")
        self._settings()  # Refuses bad values before the corpus is read.

    def _settings(self) -> Settings | PlainSettings:
        given = {key: x for key, x in self._given().items() if key not in _EXTRAS}
        if self.kind != "tagger":
            return PlainSettings(**given)
        if "add" in given and self.smoothing != "add-k":
            problem = "a tagger takes --add only with --smoothing add-k"
            raise OptionError(problem, "add that, or --kind hmm for a plain HMM")
        settings = Settings(**given).checked()
        if self.dictionary is not None:
            settings.require_room_for_dictionary()
        return settings

    def _given(self) -> dict[str, Any]:
        values = vars(self)
        return {x.name: values[x.name] for x in fields(self)[1:] if values[x.name] != x.default}

    @property
    def model_class(self) -> type[BaseHmm]:
        return _KINDS[self.kind].hmm

    def spelt(self) -> bytes:
        """For a signature."""
        listed = msgspec.json.encode(self.dictionary, order="sorted") if self.dictionary else b""
        return repr(self).encode() + b"review" * self.review + listed

    def train(self, corpus: Labelled, constants: Constants = FOR_NEW_MODELS) -> ModelParts:
        """The HMM and, for a tagger, each other part that the corpus can teach."""
        settings = self._settings()
        if isinstance(settings, PlainSettings):
            return ModelParts((train_hmm if self.kind == "hmm" else train_chain)(corpus, settings))

        dictionary = dictionary_for(corpus, self.dictionary)
        train = partial(train_tagger, settings=settings, dictionary=dictionary, constants=constants)
        tagger, trained = train(corpus), dict[str, object]()
        if self.dictionary:
            tagger.provenance["dictionary"] = {"words": len(self.dictionary)}

        if corpus.written is not None:
            trained[TOKENISER] = train_tokeniser(corpus.written, Words.of(tagger))
        if corpus.teaches_lemmas:
            listed = self.dictionary
            analyses = listed.analyses if isinstance(listed, TagDictionary) else ()
            trained[LEMMATISER] = train_lemmatiser(corpus, tagger, analyses)
        if self.feats and corpus.feats and FEATS not in corpus.fields:
            from hmmtag.morphology.training import train_morphology

            trained[MORPHOLOGY] = train_morphology(corpus, tagger)
            tagger.provenance["options"]["feats"] = True
        if self.review:
            from hmmtag.review.training import train_review

            trained[REVIEW] = train_review(tagger, corpus, train)
            tagger.provenance["options"]["review"] = True
        return ModelParts(tagger, {name: Deferred.of(part) for name, part in trained.items()})
