"""Turns a tag dictionary, and the tags that a file already has, into constraints for a decoder."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np

from hmmtag.corpus.lexicons.tagmaps import TagDictionary
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.errors import InputError, quoted
from hmmtag.hmm.base import BaseHmm
from hmmtag.hmm.view import View
from hmmtag.kernels.arrays import Flags, bounds_of
from hmmtag.kernels.tables.constraints import NO_RULE, Constraints
from hmmtag.kernels.tables.sparse import Sparse
from hmmtag.kernels.text.strings import Strings
from hmmtag.kernels.text.vocabulary import Vocabulary
from hmmtag.pipeline.fields import Fields, fields_for, no_such
from hmmtag.text.batch import Batch
from hmmtag.text.lookup import lookup_form, plain_form
from hmmtag.text.strings import distinct, joined

_MOST_WARNINGS = 3


def rules_of(marks: Iterable[Flags], width: int) -> Sparse:
    """Each rule comes as marks on the states that it allows."""
    states = list(map(np.flatnonzero, marks))
    columns = np.concatenate([np.zeros(0, np.int32), *states])
    return Sparse(bounds_of([len(x) for x in states]), columns, np.ones(len(columns)), width)


class LexiconConstraints:
    """Holds the words of a dictionary to their tags."""

    def __init__(self, dictionary: TagDictionary, view: View) -> None:
        for tag, line in dictionary.first_line_of.items():
            if tag not in view.index:
                raise InputError(*no_such("tag", tag, view), dictionary.path, line)
        tags_of: dict[str, frozenset[str]] = {}
        for word, tags in dictionary.items():
            key = plain_form(lookup_form(word))
            tags_of[key] = frozenset(tags).union(tags_of.get(key, ()))
        rules = {tags: rule for rule, tags in enumerate(dict.fromkeys(tags_of.values()))}
        labels = ([view.index[tag] for tag in tags] for tags in rules)
        self._allowed = rules_of((np.isin(view.of_state, x) for x in labels), len(view.of_state))
        self._words = Vocabulary(Strings.of(tags_of))
        self._rule_of = np.array([*map(rules.get, tags_of.values()), NO_RULE], np.int32)

    def hold(self, batch: Batch) -> Batch:
        return held(batch, Constraints(self._allowed, self._rule_of[self._words.find(batch.keys)]))


def hold_to_tags(batch: Batch, model: BaseHmm, chosen: Fields | None) -> Batch:
    """To those that it came with, which outrank a lexicon's."""
    if not batch.tags:
        return batch
    fields = fields_for(model, batch.fields, chosen)
    given = dict(zip(fields, map(tags_in, batch.tags), strict=True))
    constraints = given_constraints(model, fields, list(given.values()), exactly=False)
    warnings = list(islice(_strange_tags(batch, model, given), _MOST_WARNINGS))
    return held(batch, constraints).adding(kept_tags=given, warnings=warnings)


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
    return Constraints(rules_of(map(rule, combinations), len(model.states)), rule_of_word)


def held(batch: Batch, new: Constraints) -> Batch:
    """To these constraints where they have a rule, and elsewhere to those that it had."""
    if old := batch.constraints:
        later_rules = new.rule_of_word + old.allowed.height
        rules = np.where(new.rule_of_word == NO_RULE, old.rule_of_word, later_rules)
        new = Constraints(Sparse.stacked([old.allowed, new.allowed]), rules.astype(np.int32))
    return batch.adding(constraints=new)
