"""Lets a tagger decode other words than those that are written, and maps its answers back.

A multiword token that was left whole is decoded as its words, and is answered for by the first.
A mark of emphasis is decoded apart, so that the words on either side of it are neighbours.
"""

import re
from weakref import WeakKeyDictionary

import numpy as np

from hmmtag.corpus.parsing.format import format_of
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.kernels.arrays import Flags, Ints, bounds_of, run_sums, runs_of
from hmmtag.kernels.tables.constraints import NO_RULE
from hmmtag.kernels.text.strings import Strings, join_rows
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.parts import ModelParts
from hmmtag.text.batch import Batch
from hmmtag.text.strings import having, matching, overlaid
from hmmtag.tokeniser.tokeniser import TrainedTokeniser

# Stars that hug some words, unlike those of 2*3*4, of a bullet or of a footnote.
_STARRED = rb"\*(?<![\w)*]\*)\**[^\s*.,;)][^*\n]*(?<!\s)\*++(?!\w)"
_COMMON = 10  # Uses of a token or an analysis. Rarer ones may be typos, such as `thankyou`.
_LONG = 30_000  # Words that are enough to show how a text was split.

Expansions = tuple[
    Ints, Strings, Ints
]  # Some tokens, the words of them all, and how many each has.


def emphasis_in(batch: Batch) -> Flags | None:
    """Which words are its marks. Only raw text shows whether a star is one."""
    words = batch.words
    if b"_" not in words.data and b"*" not in words.data:
        return None
    is_mark = words.equals(b"_") | words.equals(b"__")
    if tokens := batch.tokens:
        spans = [found.span() for found in re.finditer(_STARRED, tokens.text.data)]
        stars = matching(words, "***".startswith, words.startswith(b"*"))
        is_mark[stars] = np.searchsorted(np.ravel(spans), tokens.starts[stars], "right") % 2
    else:  # A lone one may stand for a missing word.
        is_mark &= (run_sums(is_mark, batch.bounds) > 1)[runs_of(batch.bounds)]
    return is_mark


class _Expander:
    """A model's own, at work on text that it did not split."""

    def __init__(self, tagger: Tagger, trained: TrainedTokeniser) -> None:
        from hmmtag.tokeniser.words import Words

        assert trained.multiword
        self._learnt = learnt = trained.multiword
        self._kernel = learnt.compiled(trained.words or Words.of(tagger))

        # Most words need no look: those that the tagger has met, and the treebank never expanded.
        lexicon, self._known = tagger.lexicon, tagger.known_words
        is_listed = np.isin(lexicon.casefold_of_word, lexicon.casefolds.find(learnt.tokens))
        self._is_plain = np.append((tagger.labelled.lexicon.sizes > 0) & ~is_listed, False)

        records = learnt.records
        rows, numbers, _ = records.where(records.column_sums()[records.columns] >= _COMMON).cells
        words, sizes = self._words_of(learnt.tokens[rows], numbers)
        firsts = bounds_of(sizes)[:-1]
        self._pairs = Vocabulary(join_rows(words[firsts], b" ", words[firsts + 1]))
        is_unknown = self._known.find(learnt.tokens) < 0
        self._never_words = Vocabulary(learnt.tokens[is_unknown & (records.sums() >= _COMMON)])

    def _words_of(self, tokens: Strings, numbers: Ints) -> tuple[Strings, Ints]:
        from hmmtag.tokeniser.multiword import parts_of

        used, numbers = np.unique(numbers, return_inverse=True)
        return parts_of(tokens, list(map(self._learnt.analysis, used.tolist())), numbers)

    def expansions(self, batch: Batch, terms: Vocabulary | None) -> Expansions | None:
        """Text with as many pairs like `de le` as tokens to expand has been expanded already.

        There `des` is a word. Only a common token that never is one, as `au`, was overlooked.
        """
        keys = batch.keys
        if len(keys) > _LONG and (self._never_words.find(keys) < 0).all():
            # So much text has no common one, and is not worth a search for any but a `John's`.
            is_spared = ~having(keys, b"'")
        else:
            is_spared = self._is_plain.take(self._known.find(keys))
        if terms:
            is_spared |= terms.find(keys) >= 0
        chosen, numbers = self._kernel.expanded(keys, batch.bounds, is_spared)
        if not len(chosen):
            return None

        step = 1 + len(keys) // _LONG
        pairs = join_rows(keys[:-1:step], b" ", keys[1::step])
        if step * (self._pairs.find(pairs) >= 0).sum() >= len(chosen):
            is_overlooked = self._never_words.find(keys[chosen]) >= 0
            chosen, numbers = chosen[is_overlooked], numbers[is_overlooked]
        return (chosen, *self._words_of(keys[chosen], numbers)) if len(chosen) else None


_expanders = WeakKeyDictionary[ModelParts, _Expander]()


def left_whole(batch: Batch, model: ModelParts, terms: Vocabulary | None) -> Expansions | None:
    """The multiword tokens of text that came already split."""
    format = format_of(batch)
    if batch.tokens or (format and format.has_words_apart):
        return None
    tagger, trained = model.for_tokeniser()
    if not (tagger and trained and trained.multiword):
        return None
    if model not in _expanders:
        _expanders[model] = _Expander(tagger, trained)
    return _expanders[model].expansions(batch, terms)


def reworded(batch: Batch, whole: Expansions | None, marks: Ints) -> tuple[Batch, Ints]:
    """The batch to decode, and which of its words answers for each of those that are written."""
    counts = np.ones(len(batch.words), np.int64)
    if whole:
        chosen, parts, counts[chosen] = whole
    counts[marks] = 0
    firsts = bounds_of(counts)
    # Each mark becomes a sentence, after all the others.
    origins, apart = np.append(runs_of(firsts), marks), firsts[-1] + np.arange(len(marks))
    bounds, answers = np.append(firsts[batch.bounds], apart + 1), firsts[:-1]
    answers[marks] = apart

    words = batch.words[origins]
    if whole:
        words = overlaid(words, np.isin(origins, chosen), parts)
    if constraints := batch.constraints:
        rules = np.full(len(words), NO_RULE, np.int32)
        rules[answers] = constraints.rule_of_word
        constraints = constraints._replace(rule_of_word=rules)
    return Batch(
        words,
        bounds,
        origin=batch.origin,
        places=None if batch.places is None else batch.places[origins],
        looked_up=batch.looked_up and batch.looked_up[origins],
        kept_tags={field: tags[origins] for field, tags in batch.kept_tags.items()},
        constraints=constraints,
    ), answers


def as_written(batch: Batch, decoded: Batch, answers: Ints) -> Batch:
    """The batch with what was found for the words that were decoded in its place."""
    assert decoded.labels is not None
    tags = {name: column[answers] for name, column in decoded.named_tags.items()}
    return batch.with_tags(tags).adding(
        columns={name: column[answers] for name, column in decoded.columns.items()},
        labels=decoded.labels[answers],
        failures=decoded.failures,
        outdated=decoded.outdated,
    )
