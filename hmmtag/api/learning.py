"""Training, scoring and EM, as programs see them. The options are the command line's."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal

from hmmtag.api.corpus import Sentences, TaggedSentences, batches_of
from hmmtag.api.model import Model
from hmmtag.corpus.options import parse_fields
from hmmtag.corpus.tagmaps import TagDictionary
from hmmtag.evaluation import scoring
from hmmtag.models.labelled import Labelled
from hmmtag.models.tagger.model import Tagger
from hmmtag.models.tagger.settings import Smoothing, Unknown
from hmmtag.tasks.training import Kind, Recipe
from hmmtag.tasks.workers import Workers
from hmmtag.unsupervised.learning import Learning
from hmmtag.unsupervised.plan import Plan


def train(
    sentences: Sentences,
    *,
    kind: Kind = "tagger",
    order: int | None = None,
    context: bool = True,
    smoothing: Smoothing | None = None,
    unknown: Unknown | None = None,
    add: float | None = None,
    add_unk: bool = False,
    end: bool = True,
) -> Model:
    """A model from sentences of (word, tag) pairs; a chain needs only the words."""
    recipe = Recipe(kind, order, context, smoothing, unknown, add, add_unk, end)
    made = recipe.model_class
    batches = batches_of(sentences, made.hides_states, untagged_format=made.untagged_format)
    return Model(recipe.train(Labelled.collect(batches, made)))


def score(
    model: Model, gold: TaggedSentences, *, field: str | None = None, posterior: bool = False
) -> dict[str, Any]:
    """The report of `hmmtag score --json`."""
    chosen = parse_fields(field) if field else None
    system = scoring.ModelPredictor(model._inner, chosen, posterior)
    return scoring.score(batches_of(gold, True, model._inner, chosen), system).as_json()


def em(
    raw: Sentences,
    *,
    model: Model | None = None,
    labelled: TaggedSentences | None = None,
    lexicon: Mapping[str, Iterable[str]] | None = None,
    states: int | range | None = None,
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
) -> Model:
    """A model learnt from raw sentences, starting from one of the first four options."""
    start = model._inner if model else None
    plan = Plan(
        start,
        None
        if labelled is None
        else Labelled.collect(batches_of(labelled, True, start), type(start) if start else Tagger),
        None if lexicon is None else TagDictionary({w: list(tags) for w, tags in lexicon.items()}),
        range(states, states + 1) if isinstance(states, int) else states,
        *(rounds, tolerance, weight, hard, init, restarts, seed),
        freeze=[freeze] if isinstance(freeze, str) else freeze,
        ties=tie,
    )
    learning = Learning(plan)
    outcome = learning.run(
        batches_of(raw, False, learning.start, untagged_format="tokens"),
        None if dev is None else batches_of(dev, True, learning.start),
        Workers(max(1, jobs)),
    )
    return Model(outcome.kept.model)
