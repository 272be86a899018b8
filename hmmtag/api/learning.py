"""Training, scoring and EM, as programs see them. The options are the command line's."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

import numpy as np

from hmmtag.api import arguments
from hmmtag.api.corpus import Sentences, TaggedSentences, batches_of, for_training
from hmmtag.api.model import Model
from hmmtag.errors import OptionError
from hmmtag.evaluation import scoring
from hmmtag.hmm.labelled import Labelled
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.hmm.tagger.settings import Smoothing, Unknown
from hmmtag.models.parts import ModelParts
from hmmtag.models.training import Kind, Recipe
from hmmtag.pipeline.flow import Pipeline
from hmmtag.pipeline.workers import Workers
from hmmtag.unsupervised.learning import Learning
from hmmtag.unsupervised.plan import Plan

_Classes = str | Iterable[str] | Mapping[str, str | Sequence[str]]  # Perhaps each with its lemma.


def train(
    sentences: Sentences,
    *,
    kind: Kind = "tagger",
    order: int | Literal["auto"] | None = None,
    context: bool = True,
    smoothing: Smoothing | None = None,
    unknown: Unknown | None = None,
    add: float | None = None,
    add_unk: bool = False,
    end: bool = True,
    tags_only: bool = False,
    dictionary: Mapping[str, _Classes] | None = None,
    review: bool = False,
    feats: bool = False,
) -> Model:
    """A model from sentences of (word, tag) pairs; a chain needs only the words."""
    recipe = Recipe(
        kind=arguments.text("kind", kind),
        order="auto" if arguments.is_auto(order) else arguments.whole_or_none("order", order),
        context=arguments.flag("context", context),
        smoothing=arguments.text("smoothing", smoothing),
        unknown=arguments.text("unknown", unknown),
        add=arguments.number("add", add),
        add_unk=arguments.flag("add_unk", add_unk),
        end=arguments.flag("end", end),
        dictionary=arguments.dictionary(dictionary),
        review=arguments.flag("review", review),
        feats=arguments.flag("feats", feats),
    )
    made = recipe.model_class
    if arguments.flag("tags_only", tags_only) and not made.reads_words:
        raise OptionError(f"tags_only does not apply to the kind {kind}", "leave it out")
    batches = batches_of(
        for_training(sentences), made.hides_states, untagged_format=made.untagged_format
    )
    corpus = Labelled.collect(batches, made, tags_only, recipe.feats)
    if made.reads_words and (warning := corpus.look_alikes):
        warnings.warn(warning, stacklevel=2)
    return Model(recipe.train(corpus))


def score(
    model: Model,
    gold: TaggedSentences,
    *,
    field: str | None = None,
    posterior: bool = False,
    lemmas: bool = False,
    raw: bool = False,
    review: bool = False,
    feats: bool = False,
) -> dict[str, Any]:
    """The report of `hmmtag score --json`."""
    inner, chosen = _inner(model), arguments.fields("field", field)
    steps = arguments.flags(posterior=posterior, review=review, lemmas=lemmas, feats=feats)
    pipeline = Pipeline(inner, field=chosen, **steps)
    predictor = scoring.ModelPredictor(pipeline, raw=arguments.flag("raw", raw))
    return scoring.score(batches_of(gold, True, inner, chosen), predictor).as_json()


def em(
    raw: Sentences,
    *,
    model: Model | None = None,
    labelled: TaggedSentences | None = None,
    lexicon: Mapping[str, str | Iterable[str]] | None = None,
    states: int | range | Literal["auto"] | None = None,
    dev: TaggedSentences | None = None,
    rounds: int | None = None,
    tolerance: float | None = None,
    weight: float | None = None,
    hard: bool = False,
    init: Literal["clusters", "random"] | None = None,
    restarts: int | None = None,
    seed: int = 0,
    freeze: Sequence[str] = (),
    tie: Sequence[Sequence[str]] = (),
    jobs: int = 1,
    dictionary: Mapping[str, _Classes] | None = None,
    mix: Sequence[Model] = (),
) -> Model:
    """A model learnt from raw sentences, starting from one of the first four options, or `mix`."""
    start = _inner(model) if model else None
    workers, corpus = Workers(int(max(1, arguments.number("jobs", jobs) or 1))), None
    limit = arguments.number("rounds", rounds)
    if labelled is not None:
        batches = batches_of(for_training(labelled), True, start)
        corpus = Labelled.collect(batches, type(start.hmm) if start else Tagger)

    plan = Plan(
        start,
        corpus,
        arguments.lexicon("lexicon", lexicon),
        None if arguments.is_auto(states) else arguments.sizes(states),
        rounds=None if limit is None else arguments.whole("rounds", np.ceil(limit)),
        tolerance=arguments.number("tolerance", tolerance),
        weight=arguments.number("weight", weight),
        hard=arguments.flag("hard", hard),
        init=arguments.text("init", init),
        restarts=arguments.whole_or_none("restarts", restarts),
        seed=0 if states is None else arguments.whole("seed", seed),
        freeze=arguments.names("freeze", freeze),
        ties=arguments.ties(tie),
        finds_topology=arguments.is_auto(states),
        mix=[_inner(one).hmm for one in arguments.listing("mix", mix)],
        dictionary=arguments.dictionary(dictionary),
    )
    learning = Learning(plan)
    outcome = learning.run(
        batches_of(raw, False, learning.start, untagged_format="tokens"),
        None if dev is None else batches_of(dev, True, learning.start),
        workers,
    )
    return Model(learning.whole(outcome.kept.model))


def _inner(model: object) -> ModelParts:
    if not isinstance(model, Model):
        raise arguments.wrong("model", model, "a Model, as from hmmtag.load(path)")
    return model._inner
