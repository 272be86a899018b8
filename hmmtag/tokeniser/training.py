"""Learns from a treebank where its tokens and its sentences end."""

import re
from typing import NamedTuple

import numpy as np

from hmmtag.corpus.parsing.written import Written
from hmmtag.kernels.arrays import Flags, Ints
from hmmtag.kernels.linear.classifier import Classifier
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.tokeniser.segmenter import Segmenter
from hmmtag.linear.learning import Examples, Schedule, fit_labels
from hmmtag.tokeniser.conventions import SENTENCE, TOKEN, Conventions
from hmmtag.tokeniser.folds import Fold, folds_of
from hmmtag.tokeniser.multiword_training import learn_multiword
from hmmtag.tokeniser.tokeniser import TrainedTokeniser
from hmmtag.tokeniser.words import Words

GAPS = Schedule(rounds=6, rate=0.25, penalty=0.003, least_weight=0.08, trust=2.0)
SENTENCES = Schedule(rounds=10, rate=0.2, penalty=0.0003, least_weight=0.08, trust=1.0)
_CLITIC = re.compile(r"\W[^\W\d_]+")


class _Gaps(NamedTuple):
    places: Ints
    is_proposed: Flags  # By the rules, as an end.
    is_an_end: Flags
    sizes: Ints  # How many features each has.
    keys: Ints  # Those features, end to end.

    def where(self, kept: Flags) -> "_Gaps":
        return _Gaps._make([*(x[kept] for x in self[:-1]), self.keys[np.repeat(kept, self.sizes)]])


def train_tokeniser(written: Written, words: Words) -> TrainedTokeniser:
    folds = folds_of(written.with_usual_spacing(), words)
    surveys = [_survey(fold) for fold in folds]
    answers = [fold.answers(gaps[:, 0]) for fold, gaps in zip(folds, surveys, strict=True)]
    conventions = Conventions.of(np.concatenate(surveys), np.concatenate(answers))

    labelled = list(zip(folds, answers, strict=True))
    tokens = [_gaps(fold, labels, conventions, TOKEN) for fold, labels in labelled]
    clitics = [gaps for fold in folds for gaps in _before_new_clitics(fold, conventions)]
    sentences = [_gaps(fold, labels, conventions, SENTENCE) for fold, labels in labelled]
    return TrainedTokeniser(
        conventions,
        _fitted(tokens + clitics, GAPS),
        learn_multiword(folds, [gaps[:, 0] for gaps in surveys]),
        sentence_ends=_fitted(sentences, SENTENCES),
    )


def _survey(fold: Fold) -> Ints:
    return Segmenter(fold.words.listed).survey(fold.text.data)


def _gaps(fold: Fold, labels: Ints, conventions: Conventions, unit: int) -> _Gaps:
    """Those at which a classifier says whether a `unit` ends: a TOKEN or a SENTENCE.

    `labels` has the right one for each row of the fold's survey.
    """
    segmenter = Segmenter(fold.words.listed, conventions.tables())
    places, proposals, sizes, keys = segmenter.examples(fold.text.data, unit, labels)
    return _Gaps(places, proposals >= unit, fold.answers(places) >= unit, sizes, keys)


def _before_new_clitics(fold: Fold, conventions: Conventions) -> list[_Gaps]:
    """The gaps before tokens such as the `-il` of `Veut-il`, as if both words were unknown.

    The rules find the known ones, so the classifier would otherwise learn nothing of the others.
    """
    text = fold.text
    touching = np.flatnonzero(text.starts[1:] == text.ends[:-1]) + 1
    clitics = [i for i in touching.tolist() if _CLITIC.fullmatch(text.item(i))]
    if not clitics:
        return []

    hidden = {
        word.lower() for i in clitics for word in (text.item(i - 1), text.item(i), text.item(i)[1:])
    }
    is_hidden = np.array([word.lower() in hidden for word in fold.words.spellings.tolist()])
    words = fold.words.recounted(np.where(is_hidden, 0, fold.words.counts))
    running = fold._replace(words=words)

    # A treebank that marks no paragraphs would never show a question at the start of a line.
    by_line = fold.written._replace(opens_paragraph=fold.written.opens_sentence)
    found = []
    for layout in (running, running._replace(written=by_line, text=by_line.text())):
        gaps = _gaps(layout, layout.answers(_survey(layout)[:, 0]), conventions, TOKEN)
        found.append(gaps.where(np.isin(gaps.places, layout.text.starts[clitics])))
    return found


def _fitted(parts: list[_Gaps], schedule: Schedule) -> Classifier:
    gaps = _Gaps._make(map(np.concatenate, zip(*parts, strict=True)))
    answers = gaps.is_an_end.astype(np.int32)
    return fit_labels(
        Examples(gaps.keys, gaps.sizes, _no_or_yes(gaps.is_proposed), answers), schedule
    )


def _no_or_yes(is_proposed: Flags) -> Sparse:
    """Two candidates for each gap. The one that the rules propose has a prior of 1."""
    count, priors = len(is_proposed), np.column_stack([~is_proposed, is_proposed])
    return Sparse(np.arange(count + 1) * 2, np.tile([0, 1], count), priors.ravel().astype(float), 2)
