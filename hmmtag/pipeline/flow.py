"""The whole flow. `tag`, `convert`, `score`, the Python API and every worker run this."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from hmmtag.corpus.formats.registry import WRITERS
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block, Format
from hmmtag.corpus.sources.reader import parse
from hmmtag.corpus.writing.writer import Output, Writer
from hmmtag.errors import InputError, OptionError
from hmmtag.models.parts import LEMMATISER, MORPHOLOGY, REVIEW, ModelParts, UnknownRate
from hmmtag.pipeline import rewording, steps
from hmmtag.pipeline.steps import Fields, Views, WordRules
from hmmtag.text.batch import CONFIDENCE, FEATS, LEMMA, Batch

if TYPE_CHECKING:
    from hmmtag.pipeline.terms import Terms


class Done(NamedTuple):
    """What became of a block."""

    output: Output
    size: int  # Of the input.
    hint: str  # On how it was read.
    warning: str  # Likewise.
    warnings: Sequence[InputError]
    failures: Sequence[InputError]
    unknown: UnknownRate
    without_text: Sequence[int]  # The lines of the records that lack it.


@dataclass(frozen=True, eq=False)
class Pipeline:
    model: ModelParts | None  # Without one, a file keeps its own tags.
    reading: ReadOptions = dataclasses.field(default_factory=ReadOptions)
    writer: Writer = dataclasses.field(default_factory=Writer)

    field: Fields | None = None
    lexicon: WordRules | None = None
    keep_tags: bool = False
    posterior: bool = False
    review: bool = False
    feats: bool = False
    lemmas: bool = False
    confidence: bool = False
    only: Sequence[str] = ()  # The tags of the words to write, if not all are.
    terms: "Terms | None" = None

    def __post_init__(self) -> None:
        if self.model is None:
            return
        if self.posterior and self.review:
            remedy = "leave one out; the review starts from the posteriors anyway"
            raise OptionError("--posterior and --review are two ways to decode", remedy)
        needs = {MORPHOLOGY: self.feats, LEMMATISER: self.lemmas, REVIEW: self.review}
        for part in filter(needs.get, needs):
            self.model.require(part)

    @property
    def columns(self) -> list[str]:
        """Those that its steps add, in their order."""
        adds = {FEATS: self.feats, LEMMA: self.lemmas, CONFIDENCE: self.confidence}
        return list(filter(adds.get, adds))

    def writing(self, to: str | None, **how: Any) -> "Pipeline":
        """With a writer that has room for its columns, and with the steps that `to` implies."""
        needs_lemmas = to is not None and LEMMA in WRITERS[to].implied_columns
        whole = replace(self, lemmas=self.lemmas or needs_lemmas)
        return replace(whole, writer=Writer(to, whole.columns, selects=bool(self.only), **how))

    def process(self, block: Block) -> Done:
        """From a block of a file to its output."""
        to = self.writer.format_for(block.layout)
        parsed = parse(block, self.reading)
        batch = self.run(parsed, self._views(parsed, to))
        return Done(
            self.writer.write(batch),
            len(block.data) if block.size is None else block.size,
            block.hint,
            block.layout.warning,
            [*batch.warnings, *self.writer.warnings(batch)],
            batch.failures,
            self.model.unknown_rate(batch) if self.model else UnknownRate(),
            parsed.without_text,
        )

    def _views(self, batch: Batch, to: Format | None) -> Views:
        """The tags to find: those of a new format, or else those that the file had."""
        if self.model is None:
            return {}
        named = batch.fields if to is None else to.named_fields(self.reading)
        return steps.views_for(self.model.hmm, named, self.reading, self.field)

    def run(self, batch: Batch, views: Views) -> Batch:
        """From a batch as it was read to one with those tags, and the columns asked for."""
        if self.model:
            batch = self._tagged(batch, self.model, views)
        elif self.reading.tokenise:
            batch = self.reading.tokenise(batch)
        if self.only:
            batch = steps.select(batch, views, self.only)
        return batch

    def run_or_raise(self, batch: Batch, views: Views) -> Batch:
        """For a program, which has no use for a batch with an impossible sequence."""
        batch = self.run(batch, views)
        if batch.failures:
            raise batch.failures[0]
        return batch

    def _tagged(self, batch: Batch, model: ModelParts, views: Views) -> Batch:
        batch = model.tokeniser.tokenise(batch, self.terms.phrases if self.terms else None)
        batch, marks = steps.hold_emphasis(batch, model.hmm)
        if self.lexicon:
            batch = self.lexicon.hold(batch)
        if self.terms:
            batch = self.terms.hold(batch)
        if self.keep_tags:
            batch = steps.hold_to_tags(batch, model.hmm, self.field)

        whole = rewording.left_whole(batch, model, self.terms.words if self.terms else None)
        if whole or len(marks):
            others, answers = rewording.reworded(batch, whole, marks)
            batch = rewording.as_written(batch, self._decoded(others, model, views), answers)
        else:
            batch = self._decoded(batch, model, views)

        if self.lemmas and self.terms:
            batch = self.terms.put_lemmas(batch)
        if self.keep_tags:
            batch = steps.keep_given_columns(batch)
        return batch

    def _decoded(self, batch: Batch, model: ModelParts, views: Views) -> Batch:
        first_view = next(iter(views.values()))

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
        if self.confidence:
            batch = steps.add_confidence(batch, model, first_view, self.review)
        return batch
