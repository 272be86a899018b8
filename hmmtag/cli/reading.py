"""Reads a command's corpora as batches, and tells the user what they should know about them."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.sources.reader import read_words
from hmmtag.corpus.sources.source import Source
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import FEATS, Batch
from hmmtag.views.messages import FileHints, Messages

if TYPE_CHECKING:
    from hmmtag.hmm.labelled import Labelled

# Words in the average sentence. Beyond these, the breaks between sentences were likely misread.
_SHORTEST, _LONGEST = 1.1, 200


def batches_from(
    sources: Sequence[Source],
    options: ReadOptions,
    messages: Messages,
    jobs: int | None = None,
) -> Iterator[Batch]:
    blocks = (block for source in sources for block in source.blocks(options))
    return batches_in(blocks, options, messages, jobs)


def batches_in(
    blocks: Iterable[Block],
    options: ReadOptions,
    messages: Messages,
    jobs: int | None = None,
) -> Iterator[Batch]:
    hints = FileHints(messages)
    with closing(Workers(jobs or 1).map(read_words, options, blocks)) as batches:
        for batch in batches:
            hints.show(Block.of(batch).name, Block.of(batch).hint)
            messages.warn(Block.of(batch).layout.warning)
            yield batch


def watching_lengths(batches: Iterable[Batch], messages: Messages) -> Iterator[Batch]:
    """The batches, and then a warning if their tagged sentences are too short or too long."""
    words, sentences = Counter[str](), Counter[str]()
    for batch in batches:
        if batch.origin and batch.tags and len(batch.words):
            words[batch.origin.name] += len(batch.words)
            sentences[batch.origin.name] += len(batch.without_blanks())
        yield batch

    # One misread file may hide among many sound ones, but a short file says little.
    averages = {
        f"{name}: ": count / sentences[name]
        for name, count in words.items()
        if count > _LONGEST or len(words) == 1
    }
    if words:
        averages[""] = words.total() / sentences.total()
    for place, average in averages.items():
        if not _SHORTEST <= average <= _LONGEST:
            size = "one word" if average < _SHORTEST else f"{average:,.0f} words"
            messages.warn(
                f"{place}the sentences average {size}, so their breaks may have been misread; "
                "a blank line ends a sentence in columns, or see --from and --sentence"
            )
            return


def warn_of_missing_lemmas(
    corpus: "Labelled", dictionary_has_some: bool, messages: Messages
) -> None:
    """Where it may look as if the model will have some."""
    if corpus.lemmas is not None and not corpus.teaches_lemmas:
        messages.warn(
            "the model will have no lemmas: the corpus gives them only for punctuation and numbers"
        )
    elif corpus.lemmas is None and dictionary_has_some:
        messages.warn(
            "the model will have no lemmas: the corpus has none, "
            "and a dictionary's are used only beside a corpus's"
        )


def advise_on_feats(corpus: "Labelled", messages: Messages) -> None:
    if FEATS in corpus.fields[1:]:
        messages.hint(
            "features among the tags may cost the other tags some accuracy; "
            "--feats learns them apart, if --tag does not name them"
        )
    elif corpus.feats and len(corpus.feats.names) == 1:
        messages.warn("the model will give no features: the corpus has _ for those of every word")
