"""The steps that choose tags, and those that add columns. Each returns the batch with more."""

from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from hmmtag.corpus.parsing.columns import as_text
from hmmtag.corpus.parsing.format import given_column
from hmmtag.errors import OptionError, listed, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Ints
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.parts import ModelParts
from hmmtag.pipeline.fields import Views
from hmmtag.text.batch import CONFIDENCE, FEATS, LEMMA, Batch
from hmmtag.text.strings import only, or_else

Value = TypeVar("Value")

_GAPS = "_", "--", "<unknown>"  # No value, in CoNLL-U, in export and from TreeTagger.


def _from(step: Callable[..., Batch], value: Value | None) -> Value:
    """What an earlier step must have left in the batch."""
    if value is None:
        raise RuntimeError(f"a step lacks its input: {step.__name__} must run before it")
    return value


def find_best_paths(batch: Batch, hmm: BaseHmm) -> Batch:
    return batch.adding(path=hmm.best_paths(batch, batch.constraints))


def find_posteriors(batch: Batch, hmm: BaseHmm) -> Batch:
    return batch.adding(posteriors=hmm.marginals(batch, batch.constraints))


def review(batch: Batch, model: ModelParts) -> Batch:
    table = _from(find_posteriors, batch.posteriors)
    return batch.adding(posteriors=model.reviewer.reviewed(batch, table))


def choose_tags(batch: Batch, hmm: BaseHmm, views: Views) -> Batch:
    """Those of the best path if there is one, or else each word's likeliest."""
    if batch.path is not None:
        labels = [view.labels(batch.path) for view in views.values()]
    else:
        table = _from(find_posteriors, batch.posteriors)
        is_impossible = table.sums() == 0
        labels = [np.where(is_impossible, -1, table.best(x.of_state)) for x in views.values()]

    tags = {}
    for (name, view), own in zip(views.items(), labels, strict=True):
        kept = batch.kept_tags.get(hmm.fields[view.positions[0]])
        tags[name] = view.strings(own) if kept is None else or_else(kept, view.strings(own))

    failures = hmm.failures(batch, batch.constraints) if (labels[0] < 0).any() else {}
    return batch.with_tags(tags).adding(
        labels=labels[0], failures=list(failures.values()), outdated=[CONFIDENCE]
    )


def select(batch: Batch, views: Views, tags: Sequence[str]) -> Batch:
    """Marks the words that have one of these tags, in any field that is written."""
    known = [name for view in views.values() for name in view.names]
    for tag in tags:
        if tag not in known:
            problem = f"--only names {quoted(tag)}, which is not among the tags that are written"
            raise OptionError(problem, f"they are {listed(known, 20)}; --field chooses others")
    wanted = Vocabulary(Strings.of(dict.fromkeys(tags)))
    return batch.adding(is_wanted=np.any([wanted.find(x) >= 0 for x in batch.tags], axis=0))


def _chosen_states(batch: Batch, view: View) -> Ints:
    """`view` is that of the first tags."""
    if batch.path is not None:
        return batch.path
    table, labels = _from(find_posteriors, batch.posteriors), _from(choose_tags, batch.labels)
    return view.likeliest_states(table, labels)


def add_feats(batch: Batch, model: ModelParts, view: View) -> Batch:
    if FEATS in batch.fields:  # They are among the tags already.
        return batch
    states = _chosen_states(batch, view)
    if FEATS in model.hmm.fields:
        field = model.hmm.view(FEATS)
        return batch.with_column(FEATS, field.strings(field.labels(states)))
    feats = model.analyser.feats(batch, np.maximum(states, 0))
    return batch.with_column(FEATS, only(feats, states >= 0))


def add_lemmas(batch: Batch, model: ModelParts, view: View) -> Batch:
    return batch.with_column(LEMMA, model.lemmatiser.lemmas(batch, _chosen_states(batch, view)))


def keep_given_columns(batch: Batch) -> Batch:
    """Puts back the features and lemmas that its file has, so that ours only fill the gaps."""
    gaps = Vocabulary(Strings.of(_GAPS))
    for name, ours in batch.columns.items():
        if (given := given_column(batch, name)) is not None:
            kept = only(given, gaps.find(given) < 0)
            batch = batch.with_column(name, or_else(kept, as_text(ours)))
    return batch


def add_confidence(batch: Batch, model: ModelParts, view: View, is_reviewed: bool) -> Batch:
    """The probability of each first tag."""
    table, labels = _from(find_posteriors, batch.posteriors), _from(choose_tags, batch.labels)
    sureness = np.minimum(table.mass(view.of_state, labels), 1)
    if is_reviewed:
        # What the user has ruled out is no risk.
        is_held = batch.constraints.binds if batch.constraints else False
        sureness = np.where(is_held, sureness, model.reviewer.calibrated(batch, sureness, view))
    if (kept := batch.kept_tags.get(model.hmm.fields[view.positions[0]])) is not None:
        sureness = np.where(kept.sizes > 0, 1.0, sureness)
    return batch.with_column(CONFIDENCE, sureness).adding(outdated=[])
