"""Tagging and converting one block: the unit of work that threads and clusters are given."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hmmtag.arrays import Floats, Ints
from hmmtag.corpus.batch import JOINER, Batch, Block
from hmmtag.corpus.formats import conllu
from hmmtag.corpus.formats.lines import tags_in
from hmmtag.corpus.options import NAMED_COLUMNS, ReadOptions
from hmmtag.corpus.reader import parse
from hmmtag.corpus.writer import UD_TAGS, Output, new_format, render
from hmmtag.errors import InputError, quoted
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.base import BaseModel, View
from hmmtag.models.constraints import Constraints
from hmmtag.models.storage import default_tokeniser
from hmmtag.splitting.tokeniser import Tokeniser
from hmmtag.strings import distinct, joined, or_else
from hmmtag.tasks.constraining import LexiconConstraints, given_constraints, overridden
from hmmtag.tasks.fields import Fields, fields_for, plain_fields


class Choice(NamedTuple):
    labels: list[Ints]  # For each view. An impossible sequence has -1.
    confidence: Floats | None  # Of the first view's.
    failures: list[InputError]


def choose(
    model: BaseModel,
    batch: Batch,
    views: list[View],
    posterior: bool = False,
    confidence: bool = False,
    constraints: Constraints | None = None,
) -> Choice:
    """Each word's label on the best path or, with `posterior`, its likeliest."""
    table = model.marginals(batch, constraints) if posterior or confidence else None
    if table is not None and posterior:
        impossible = table.sums() == 0
        labels = [np.where(impossible, -1, table.best(view.of_state)) for view in views]
    else:
        path = model.best_paths(batch, constraints)
        labels = [view.labels(path) for view in views]
    sureness = None
    if table is not None and confidence:
        sureness = np.minimum(table.mass(views[0].of_state, labels[0]), 1)
    failures = model.failures(batch, constraints) if (labels[0] < 0).any() else {}
    return Choice(labels, sureness, list(failures.values()))


class Done(NamedTuple):
    """What became of a block."""

    output: Output
    failures: list[InputError]  # Sequences that could not be tagged.
    warnings: list[InputError]


class Tagged(NamedTuple):
    columns: list[Strings]
    confidence: Floats | None
    failures: list[InputError]
    warnings: list[InputError]


@dataclass(frozen=True, eq=False)
class TagJob:
    model: BaseModel
    options: ReadOptions
    to: str | None = None
    field: Fields | None = None
    posterior: bool = False
    confidence: bool = False
    dictionary: LexiconConstraints | None = None
    keep_tags: bool = False
    # Shows running text to a person, in place of the default format.
    display: Callable[[Batch, Strings, Floats | None], bytes] | None = None

    def run(self, block: Block) -> Done:
        to = new_format(block.layout, self.to, self.confidence)
        batch = parse(block, self.options, self.model.tokeniser)
        if to is None:
            names = batch.fields
        elif to == "conllu":
            names = conllu.layout(to, [], self.options).fields
        else:
            names = plain_fields(self.model, self.options, self.field)
        fields = names if to not in (None, "conllu") else fields_for(self.model, names, self.field)
        tagged = self.tag(batch, fields)
        if self.display and to:
            shown = self.display(batch, joined(tagged.columns, JOINER.encode()), tagged.confidence)
            output = Output(shown, len(batch.words), None)
        else:
            output = render(
                batch, dict(zip(names, tagged.columns, strict=True)), to, tagged.confidence
            )
        return Done(output, tagged.failures, tagged.warnings)

    def tag(self, batch: Batch, fields: Fields) -> Tagged:
        constraints = self.dictionary.of(batch) if self.dictionary else None
        given: dict[str, Strings] = {}
        if self.keep_tags and batch.tags:
            held = fields_for(self.model, batch.fields, self.field)
            given = dict(zip(held, map(tags_in, batch.tags), strict=True))
            kept = given_constraints(self.model, held, list(given.values()), exactly=False)
            constraints = kept if constraints is None else overridden(constraints, kept)
        views = [self.model.view(name) for name in fields]
        choice = choose(self.model, batch, views, self.posterior, self.confidence, constraints)
        columns = [view.strings(labels) for view, labels in zip(views, choice.labels, strict=True)]
        columns = [
            or_else(given[name], column) if name in given else column
            for name, column in zip(fields, columns, strict=True)
        ]
        confidence = choice.confidence
        if confidence is not None and fields[0] in given:
            confidence = np.where(given[fields[0]].sizes > 0, 1.0, confidence)
        return Tagged(columns, confidence, choice.failures, self._strange_tags(batch, given))

    def _strange_tags(self, batch: Batch, given: dict[str, Strings]) -> list[InputError]:
        warnings = []
        for name, column in given.items():
            tags, which = distinct(column)
            for i, tag in enumerate(tags):
                if tag and tag not in self.model.view(name).index:
                    problem = (
                        f"the model has no tag {quoted(tag)}, which is kept but guides nothing"
                    )
                    remedy = "check its spelling, or map it with --map"
                    warnings.append(batch.error(int((which == i).argmax()), problem, remedy))
        return warnings[:3]


@dataclass(frozen=True, eq=False)
class ConvertJob:
    model_name: str  # Its lexicon guides the tokeniser.
    options: ReadOptions
    to: str | None = None

    def __getstate__(self) -> dict[str, object]:
        return {"model_name": self.model_name, "options": self.options, "to": self.to}

    @cached_property
    def _tokeniser(self) -> Tokeniser:
        return default_tokeniser(self.model_name)

    def run(self, block: Block) -> Done:
        to = new_format(block.layout, self.to, False)
        batch = parse(block, self.options, self._tokeniser)
        if to is None and self.options.tag_map is None:
            return Done(Output(block.data, len(batch.words), block.layout), [], [])
        tags = dict(zip(batch.fields, batch.tags, strict=False))
        if to == "conllu" and tags and not tags.keys() <= NAMED_COLUMNS.keys():
            are_universal = UD_TAGS.issuperset(filter(None, distinct(batch.tags[0])[0]))
            names = list(NAMED_COLUMNS)[0 if are_universal else 1 :]
            tags = dict(zip(names, batch.tags, strict=False))
        return Done(render(batch, tags, to), [], [])
