"""The choice of a model's fields, and the steps that constrain, tag and add columns.

Each step returns the batch with more.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from hmmtag.corpus.lexicons.tagmaps import TagDictionary
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import given_column
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.corpus.parsing.token_table import as_text
from hmmtag.errors import InputError, OptionError, listed, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Flags, Ints, bounds_of
from hmmtag.kernels.tables.constraints import NO_RULE, Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.models.parts import ModelParts
from hmmtag.pipeline.rewording import emphasis_in, left_whole
from hmmtag.text.batch import CONFIDENCE, FEATS, LEMMA, ONE_TAG, Batch
from hmmtag.text.lookup import lookup_form, plain_form
from hmmtag.text.strings import distinct, joined, only, or_else

Fields = tuple[str, ...]
Views = dict[str, View]  # The tags that are wanted, each under the name that it is to have.

_MOST_WARNINGS = 3

Value = TypeVar("Value")

_GAPS = "_", "--", "<unknown>"  # No value, in CoNLL-U, in export and from TreeTagger.


def no_such(noun: str, name: str, view: View) -> tuple[str, str]:
    """The problem and the remedy, for a tag or a state that the model lacks."""
    return f"the model has no {noun} {quoted(name)}", f"it has {listed(view.names, 20)}"


def fields_for(model: BaseHmm, in_file: Fields, chosen: Fields | None) -> Fields:
    """The model's field for each of a file's. `chosen` is --field."""
    if chosen is None and set(in_file) <= set(model.fields):
        return in_file
    fields = chosen or model.fields
    is_named = (
        len(fields) > 1 and not fields[0].isdigit() and in_file[0] in ("upos", "xpos", "feats")
    )
    if is_named and chosen is None:
        raise OptionError(f"the model has no field {listed(in_file)}", f"it has {listed(fields)}")
    if len(fields) < len(in_file):
        problem = f"--tag names {len(in_file)} fields, and there are tags for {len(fields)}"
        raise OptionError(problem, "name fewer, or train a joint model with the same --tag")
    return fields[: len(in_file)]


def plain_fields(model: BaseHmm, options: ReadOptions, chosen: Fields | None) -> Fields:
    """What to show where tags have no named place: --field, or what --tag names, or the first."""
    return chosen or fields_for(model, options.tag or ONE_TAG, None)


def views_for(
    model: BaseHmm, named: Fields | None, options: ReadOptions, chosen: Fields | None
) -> Views:
    """For the fields that the output has names for, if it has any."""
    fields = fields_for(model, named, chosen) if named else plain_fields(model, options, chosen)
    return dict(zip(named or fields, map(model.view, fields), strict=True))


def _rules_of(marks: Iterable[Flags], width: int) -> Sparse:
    """Each rule comes as marks on the states that it allows."""
    states = list(map(np.flatnonzero, marks))
    columns = np.concatenate([np.zeros(0, np.int32), *states])
    return Sparse(bounds_of([len(x) for x in states]), columns, np.ones(len(columns)), width)


class WordRules:
    """Holds some words to some tags. Each tag is that of the first view that has it."""

    def __init__(self, tags_of: Mapping[str, frozenset[str]], views: list[View]) -> None:
        """`tags_of` has the words as they are looked up. One with no tags is free."""

        def states(tag: str) -> Any:
            return next(view.of_state == view.index[tag] for view in views if tag in view.index)

        rules = {tags: i for i, tags in enumerate(dict.fromkeys(filter(None, tags_of.values())))}
        marks = (np.any(list(map(states, tags)), axis=0) for tags in rules)
        self._allowed = _rules_of(marks, len(views[0].of_state))
        self.words = Vocabulary(Strings.of(tags_of))
        # One more entry, which -1 reaches: a word that is not listed.
        numbers = [rules.get(tags, NO_RULE) for tags in tags_of.values()]
        self._rule_of = np.array([*numbers, NO_RULE], np.int32)

    def hold(self, batch: Batch) -> Batch:
        rules = self._rule_of[self.words.find(batch.keys)]
        if (rules == NO_RULE).all():
            return batch
        return _held(batch, Constraints(self._allowed, rules))


def hold_emphasis(batch: Batch, hmm: BaseHmm) -> tuple[Batch, Ints]:
    """Its marks are punctuation, if the model has such a tag. Also returns which words they are."""
    is_mark = emphasis_in(batch) if hmm.reads_words else None
    if is_mark is None or not any(is_punctuation := ["PUNCT" in state for state in hmm.states]):
        return batch, np.zeros(0, np.int64)
    allowed = _rules_of([np.array(is_punctuation)], len(hmm.states))
    rules = np.where(is_mark, 0, NO_RULE).astype(np.int32)
    return _held(batch, Constraints(allowed, rules)), np.flatnonzero(is_mark)


def decoding_caveat(batch: Batch, model: ModelParts) -> str:
    """For `decode`, whose probabilities are those of the very words that it is given."""
    if left_whole(batch, model, None) or len(hold_emphasis(batch, model.hmm)[1]):
        return (
            "decode takes each token for one word, so its tags may differ from those of tag, "
            "which looks inside multiword tokens and past marks of emphasis"
        )
    return ""


def lexicon_rules(dictionary: TagDictionary, view: View) -> WordRules:
    for tag, line in dictionary.first_line_of.items():
        if tag not in view.index:
            raise InputError(*no_such("tag", tag, view), dictionary.path, line)
    tags_of: dict[str, frozenset[str]] = {}
    for word, tags in dictionary.items():
        key = plain_form(lookup_form(word))
        tags_of[key] = frozenset(tags).union(tags_of.get(key, ()))
    return WordRules(tags_of, [view])


def hold_to_tags(batch: Batch, model: BaseHmm, chosen: Fields | None) -> Batch:
    """To those that it came with, which outrank a lexicon's."""
    if not batch.tags:
        return batch
    fields = fields_for(model, batch.fields, chosen)
    given = dict(zip(fields, map(tags_in, batch.tags), strict=True))
    constraints = given_constraints(model, fields, list(given.values()), exactly=False)
    warnings = list(islice(_strange_tags(batch, model, given), _MOST_WARNINGS))
    return _held(batch, constraints).adding(kept_tags=given, warnings=warnings)


def _strange_tags(batch: Batch, model: BaseHmm, given: dict[str, Strings]) -> Iterator[InputError]:
    for name, column in given.items():
        tags, which = distinct(column)
        for number, tag in enumerate(tags):
            if tag and tag not in model.view(name).index:
                problem = f"the model has no tag {quoted(tag)}, which is kept but guides nothing"
                remedy = "check its spelling, or map it with --map"
                yield batch.error(int((which == number).argmax()), problem, remedy)


def given_constraints(
    model: BaseHmm, fields: Fields, given: Sequence[Strings], exactly: bool
) -> Constraints:
    """Holds each word to the tags given for it, a column for each field.

    Tags that no state has together get a rule with no states; or, unless `exactly`, the states
    of as many of the tags as fit.
    """
    combinations, rule_of_word = distinct(joined(given, b"\t"))
    views = [model.view(name) for name in fields]

    def rule(combination: str) -> Flags:
        allowed = np.ones(len(model.states), np.bool_)
        for view, tag in zip(views, combination.split("\t"), strict=False):
            narrowed = allowed & (view.of_state == view.index.get(tag, -1))
            allowed = narrowed if tag and (exactly or narrowed.any()) else allowed
        return allowed & (exactly or not allowed.all())

    is_blank = np.array([not combination.strip("\t") for combination in combinations], np.bool_)
    rule_of_word[is_blank[rule_of_word]] = NO_RULE
    return Constraints(_rules_of(map(rule, combinations), len(model.states)), rule_of_word)


def _held(batch: Batch, new: Constraints) -> Batch:
    """To these constraints where they have a rule, and elsewhere to those that it had."""
    if old := batch.constraints:
        later_rules = new.rule_of_word + old.allowed.height
        rules = np.where(new.rule_of_word == NO_RULE, old.rule_of_word, later_rules)
        new = Constraints(Sparse.stacked([old.allowed, new.allowed]), rules.astype(np.int32))
    return batch.adding(constraints=new)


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
        if name != CONFIDENCE and (given := given_column(batch, name)) is not None:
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
