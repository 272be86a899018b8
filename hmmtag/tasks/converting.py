"""Converting one block from one format to another."""

from dataclasses import dataclass

from hmmtag.corpus.columns import Columns
from hmmtag.corpus.formats.registry import WRITERS
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block, Format
from hmmtag.corpus.sources.reader import read_words
from hmmtag.corpus.writer import Output, new_format, render
from hmmtag.errors import OptionError
from hmmtag.strings import blanks
from hmmtag.tasks.tagging import Done


@dataclass(frozen=True, eq=False)
class ConvertJob:
    options: ReadOptions
    to: str | None = None

    def run(self, block: Block) -> Done:
        to, own = self._new_format(block), block.layout.format
        batch = read_words(self.options, block)
        if to is None and self.options.tag_map is None:
            return Done(Output(block.data, len(batch.words), block.layout), [], [])

        tags = dict(zip(own.field_names() or batch.fields, batch.tags, strict=False))
        if to and tags:
            tags = to.name_tags(tags)
        return Done(render(batch, Columns(tags or {"tag": blanks(len(batch.words))}), to), [], [])

    def _new_format(self, block: Block) -> Format | None:
        options = self.options
        if self.to and options.names_columns and not block.layout.format.has_usual_columns():
            return WRITERS[self.to]  # Even if that is its own format.
        to = new_format(block.layout, self.to)
        if options.names_columns and not (to or self.to or options.tag_map):
            problem = "without --to or --map, the file would come out as it is"
            raise OptionError(problem, "add --to FORMAT, or leave out --word, --tag and --sentence")
        return to
