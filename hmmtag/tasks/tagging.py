"""Tagging one block: the unit of work that threads and clusters are given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hmmtag.batch import Batch
from hmmtag.corpus.columns import CONFIDENCE, LEMMAS, Columns, Extra
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.parsing.rows import tags_in
from hmmtag.corpus.sources.reader import read_words
from hmmtag.corpus.writer import Output, as_typed, new_format, render
from hmmtag.errors import InputError, quoted
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.familiarity import Strangeness
from hmmtag.models.parts import ModelParts
from hmmtag.strings import distinct, or_else
from hmmtag.tasks.choosing import Decoder, choose
from hmmtag.tasks.constraining import LexiconConstraints, given_constraints, overridden
from hmmtag.tasks.fields import Fields, fields_for, written_fields

_MOST_WARNINGS = 3


class Done(NamedTuple):
    """What became of a block."""

    output: Output
    failures: list[InputError]  # Sequences that could not be tagged.
    warnings: list[InputError]
    strangeness: Strangeness = Strangeness()


class Tagged(NamedTuple):
    tags: list[Strings]  # For each field.
    extras: list[Extra]
    failures: list[InputError]
    warnings: list[InputError]


@dataclass(frozen=True, eq=False)
class TagJob:
    model: ModelParts
    options: ReadOptions
    to: str | None = None
    field: Fields | None = None
    decoder: Decoder = "viterbi"
    confidence: bool = False
    lexicon: LexiconConstraints | None = None
    keep_tags: bool = False
    lemmas: bool = False
    # Shows running text to a person, in place of the default format.
    display: Callable[[Batch, Columns], bytes] | None = None

    def run(self, block: Block) -> Done:
        to = new_format(
            block.layout, self.to, [LEMMAS] * self.lemmas + [CONFIDENCE] * self.confidence
        )
        batch = read_words(self.options, block)
        if to is None:
            names, fields = batch.fields, fields_for(self.model.hmm, batch.fields, self.field)
        else:
            names, fields = written_fields(self.model.hmm, to, self.options, self.field)

        tagged = self.tag(batch, fields)
        outdated = [] if self.confidence else [CONFIDENCE]
        columns = Columns(dict(zip(names, tagged.tags, strict=True)), tagged.extras, outdated)
        if self.display and to:
            output = Output(self.display(*as_typed(batch, columns)), len(batch.words), None)
        else:
            output = render(batch, columns, to)
        return Done(output, tagged.failures, tagged.warnings, self.model.strangeness(batch))

    def tag(self, batch: Batch, fields: Fields) -> Tagged:
        constraints = self.lexicon.of(batch) if self.lexicon else None
        given: dict[str, Strings] = {}
        if self.keep_tags and batch.tags:
            held = fields_for(self.model.hmm, batch.fields, self.field)
            given = dict(zip(held, map(tags_in, batch.tags), strict=True))
            kept = given_constraints(self.model.hmm, held, list(given.values()), exactly=False)
            constraints = kept if constraints is None else overridden(constraints, kept)
        views = [self.model.hmm.view(name) for name in fields]
        choice = choose(self.model, batch, views, self.decoder, self.confidence, constraints)
        columns = [view.strings(labels) for view, labels in zip(views, choice.labels, strict=True)]
        columns = [
            or_else(given[name], column) if name in given else column
            for name, column in zip(fields, columns, strict=True)
        ]
        confidence = choice.confidence
        if confidence is not None and fields[0] in given:
            confidence = np.where(given[fields[0]].sizes > 0, 1.0, confidence)

        extras = []
        if self.lemmas:
            extras.append(Extra(LEMMAS, self.model.lemmatiser.lemmas(batch, choice.states())))
        if confidence is not None:
            extras.append(Extra(CONFIDENCE, confidence))
        return Tagged(columns, extras, choice.failures, self._strange_tags(batch, given))

    def _strange_tags(self, batch: Batch, given: dict[str, Strings]) -> list[InputError]:
        warnings = []
        for name, column in given.items():
            tags, which = distinct(column)
            strange = [
                (i, x) for i, x in enumerate(tags) if x and x not in self.model.hmm.view(name).index
            ]
            for i, tag in strange[:_MOST_WARNINGS]:
                problem = f"the model has no tag {quoted(tag)}, which is kept but guides nothing"
                remedy = "check its spelling, or map it with --map"
                warnings.append(batch.error(int((which == i).argmax()), problem, remedy))
        return warnings[:_MOST_WARNINGS]
