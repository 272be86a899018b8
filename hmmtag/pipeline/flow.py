"""The whole flow. `tag`, `convert`, `score`, the Python API and every worker run this."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.sources.reader import parse, read_words
from hmmtag.corpus.writing.writer import Output, Writer
from hmmtag.errors import InputError, OptionError
from hmmtag.models.familiarity import Strangeness
from hmmtag.models.parts import LEMMATISER, MORPHOLOGY, REVIEW, ModelParts
from hmmtag.pipeline import steps
from hmmtag.pipeline.constraining import LexiconConstraints, hold_to_tags
from hmmtag.pipeline.fields import Fields, Views, views_for, views_to_write
from hmmtag.text.batch import Batch

if TYPE_CHECKING:
    from hmmtag.pipeline.terms import Terms


class Done(NamedTuple):
    """What became of a block."""

    output: Output
    failures: Sequence[InputError] = ()
    warnings: Sequence[InputError] = ()
    strangeness: Strangeness = Strangeness()
    without_text: Sequence[int] = ()  # The lines of the records that lack it.


@dataclass(frozen=True, eq=False)
class Pipeline:
    model: ModelParts | None  # Without one, a file keeps its own tags.
    reading: ReadOptions = dataclasses.field(default_factory=ReadOptions)
    writer: Writer = dataclasses.field(default_factory=Writer)

    field: Fields | None = None
    lexicon: LexiconConstraints | None = None
    keep_tags: bool = False
    posterior: bool = False
    review: bool = False
    feats: bool = False
    lemmas: bool = False
    confidence: bool = False
    only: Sequence[str] = ()  # The tags of the words to write, if not all are.
    terms: "Terms | None" = None

    def __post_init__(self) -> None:
        if self.posterior and self.review:
            remedy = "leave one out; the review starts from the posteriors anyway"
            raise OptionError("--posterior and --review are two ways to decode", remedy)
        needs = {MORPHOLOGY: self.feats, LEMMATISER: self.lemmas, REVIEW: self.review}
        for part, is_needed in needs.items():
            if self.model and is_needed:
                self.model.require(part)

    def process(self, block: Block) -> Done:
        """From a block of a file to its output."""
        to = self.writer.format_for(block.layout)
        if self.model is None:
            batch = read_words(self.reading, block)
            return Done(self.writer.write(batch), warnings=self.writer.warnings(batch))

        batch = parse(block, self.reading)
        without_text = batch.without_text
        if to is None:
            batch = self.run(batch, views_for(self.model.hmm, batch.fields, self.field))
        else:
            batch = self.run(batch, views_to_write(self.model.hmm, to, self.reading, self.field))
        strangeness = self.model.strangeness(batch)
        warnings = [*batch.warnings, *self.writer.warnings(batch)]
        return Done(self.writer.write(batch), batch.failures, warnings, strangeness, without_text)

    def run(self, batch: Batch, views: Views) -> Batch:
        """From a batch as it was read to one with those tags, and the columns asked for."""
        assert self.model is not None
        model, first_view = self.model, next(iter(views.values()))

        batch = model.tokeniser.tokenise(batch, self.terms.phrases if self.terms else None)
        if self.lexicon:
            batch = self.lexicon.hold(batch)
        if self.terms:
            batch = self.terms.hold(batch)
        if self.keep_tags:
            batch = hold_to_tags(batch, model.hmm, self.field)

        if not (self.posterior or self.review):
            batch = steps.find_best_paths(batch, model.hmm)
        if self.posterior or self.review or self.confidence:
            batch = steps.find_posteriors(batch, model.hmm)
        if self.review:
            batch = steps.review(batch, model)
        batch = steps.choose_tags(batch, model.hmm, views)

        if self.feats:
            batch = steps.add_feats(batch, model, first_view)
        if self.lemmas:
            batch = steps.add_lemmas(batch, model, first_view)
        if self.lemmas and self.terms:
            batch = self.terms.put_lemmas(batch)
        if self.keep_tags:
            batch = steps.keep_given_columns(batch)
        if self.confidence:
            batch = steps.add_confidence(batch, model, first_view, self.review)
        if self.only:
            batch = steps.select(batch, views, self.only)
        return batch
