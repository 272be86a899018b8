"""One run of a command: the options that all share, and the files that it reads and writes.

Each input is noted as it is found, so that no output can destroy it. The outputs are checked before
the work, and put in place when all of it has gone well.
"""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext
from dataclasses import replace
from typing import IO, TYPE_CHECKING, Any

import click

from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.corpus.lexicons.tagmaps import TagDictionary, TagMap, load_tag_dictionary, load_tag_map
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.sources.encoding import codec_name
from hmmtag.corpus.sources.finding import Skipped, find_sources, refuse_held_out_files
from hmmtag.corpus.sources.reader import read_words
from hmmtag.corpus.sources.side_files import SharedColumns
from hmmtag.corpus.sources.source import STDIN, Source
from hmmtag.errors import OptionError, listed
from hmmtag.files import Drafts
from hmmtag.files.drafts import is_stream
from hmmtag.files.guard import STANDARD, Input, Target, check_targets
from hmmtag.models.parts import ModelParts
from hmmtag.models.storage import load_model, model_name, model_path
from hmmtag.pipeline.workers import Workers
from hmmtag.text.batch import Batch
from hmmtag.tokeniser.tokeniser import Tokeniser
from hmmtag.views.messages import FileHints, Messages, OutlivingItsReader, safe_for_terminal
from hmmtag.views.page import Page, is_terminal
from hmmtag.views.progress import SpeakingWatcher

if TYPE_CHECKING:
    from hmmtag.pipeline.terms import Terms

# Words in the average sentence. Beyond these, the breaks between sentences were likely misread.
_SHORTEST, _LONGEST = 1.1, 200
_READING = "format encoding tag word sentence unwrap text id carry".split()


class Run(Messages):
    """It takes the options that commands share, and leaves each its own."""

    def __init__(self, context: click.Context) -> None:
        self._values = {
            flag: context.params.get(option.name or "")
            for option in context.command.params
            for flag in option.opts
        }
        self.arguments = own = dict(context.params)
        super().__init__(own.pop("quiet"))
        self.files: tuple[str, ...] = own.pop("files", ())
        self.output: str = own.pop("output") or ""
        self.plot: str = own.pop("plot", None) or ""
        self.field: tuple[str, ...] | None = own.pop("field", None)
        self.model_name: str | None = own.pop("model_name", None)
        self.jobs, self.cluster = own.pop("jobs", None), own.pop("cluster", None)
        self.shared_columns = SharedColumns()
        self._inputs, self._watcher = list[Input](), SpeakingWatcher(self)
        self._stdin_role: str | None = None

        reading = _READING if "format" in own else []  # `inspect` has a --word of its own.
        given = {name: value for name in reading if (value := own.pop(name, None))}
        # Raw text is split by the rules until a model is known.
        options = ReadOptions(**given, tokenise=Tokeniser().tokenise)
        if options.format and not FORMATS[options.format].may_be_wrapped:
            self.refuse(f"to --from {options.format}", "--unwrap")
        self._encoding = options.encoding
        tag_map = self.tag_map(own.pop("tag_map", None))
        self._encoding = options.encoding and codec_name(options.encoding)
        self.options = replace(options, tag_map=tag_map, encoding=self._encoding)
        if options.names_documents:
            self.refuse("to a table of documents", "--word --sentence")

    def _given(self, flags: str) -> Iterator[str]:
        for flag in flags.split():
            value = self._values[flag]
            if value is not None and value is not False:
                yield flag

    def refuse(self, reason: str, flags: str) -> None:
        """Stop at the first of these options that was given."""
        for flag in self._given(flags):
            raise OptionError(f"{flag} does not apply {reason}", "leave it out")

    def ignore(self, reason: str, flags: str) -> None:
        """Warn of those that were given. A release took them here, so they cannot be refused."""
        for flag in self._given(flags):
            self.warn(f"{flag} changes nothing {reason}")

    # Finding the inputs.

    def _note(self, path: str, role: str, may_be_replaced: bool = False) -> str:
        self._inputs.append(Input(path, role, may_be_replaced))
        return path

    def note_model(self, name: str | None, may_be_replaced: bool = False) -> None:
        """One that may be loaded later."""
        self._note(str(model_path(name, self._watcher)), "the model", may_be_replaced)

    def model(
        self, name: str | None = None, allow_dead_ends: bool = False, updates: bool = False
    ) -> ModelParts:
        """That of -m by default. With `updates`, -o may name it too."""
        name = name or self.model_name
        self.note_model(name, may_be_replaced=updates and name == self.output)
        model = load_model(name, allow_dead_ends)
        for warning in model.hmm.warnings:
            self.warn(f"{model_name(name)}: {warning}")
        return model

    def lexicon(self, path: str | None) -> TagDictionary | None:
        return (
            load_tag_dictionary(self._note(path, "the lexicon"), self._encoding) if path else None
        )

    def terms(self, path: str | None, model: ModelParts) -> "Terms | None":
        if not path:
            return None
        from hmmtag.pipeline.terms import Terms

        return Terms.read(
            self._note(path, "the terms file"), model.hmm, self.field or (), self._encoding
        )

    def dictionary(self, path: str | None) -> TagDictionary | None:
        if not path:
            return None
        from hmmtag.corpus.lexicons.dictionaries import load_dictionary

        return load_dictionary(self._note(path, "the dictionary"), self._encoding)

    def tag_map(self, name: str | None) -> TagMap | None:
        if not name:
            return None
        tag_map = load_tag_map(name, self._encoding)
        self._note(tag_map.path, "the map")
        return tag_map

    def corpus(
        self,
        name: str = "",
        role: str = "the input",
        for_training: bool = False,
        may_be_replaced: bool = False,
    ) -> list[Source]:
        """That of an option, or else the FILE arguments."""
        skipped: list[Skipped] = []
        sources = find_sources([name] if name else self.files, skipped, self._watcher)
        for reason in dict.fromkeys(reason for _, reason in skipped):
            self.skipped([path for path, why in skipped if why == reason], reason)
        if for_training:
            refuse_held_out_files(sources)

        for source in sources:
            if source.name == STDIN:
                self._claim_stdin(role)
                self._note(STANDARD, role, may_be_replaced)
            else:
                # The files behind an NLTK corpus are not the command's own to rewrite.
                for path in source.paths():
                    self._note(path, role, may_be_replaced and path == source.name)
        return sources

    def _claim_stdin(self, role: str) -> None:
        if self._stdin_role not in (None, role):
            problem = f"{self._stdin_role} and {role} cannot both be standard input"
            raise OptionError(problem, "name a file for one of them")
        self._stdin_role = role
        if sys.stdin.isatty():
            keys = "Ctrl-Z and then Enter" if sys.platform == "win32" else "Ctrl-D"
            self.hint(f"reading what you type; {keys} ends it")

    # Reading them.

    def batches(self, sources: list[Source], options: ReadOptions) -> Iterator[Batch]:
        blocks = (block for source in sources for block in source.blocks(options))
        return self.batches_in(blocks, options, self.jobs or 1)

    def side_batches(self, sources: list[Source], options: ReadOptions) -> Iterator[Batch]:
        """Of a tagged file that an option names, such as --dev."""
        blocks = self.shared_columns.side_blocks(sources, options)
        return self.watching_lengths(self.batches_in(blocks, options))

    def batches_in(
        self, blocks: Iterable[Block], options: ReadOptions, jobs: int = 1
    ) -> Iterator[Batch]:
        hints = FileHints(self)
        with closing(Workers(jobs).map(read_words, options, blocks)) as batches:
            for batch in batches:
                block = Block.of(batch)
                hints.show(block.name, block.hint)
                self.warn(block.layout.warning)
                yield batch

    def watching_lengths(self, batches: Iterable[Batch]) -> Iterator[Batch]:
        """The batches, and then a warning if their tagged sentences are too short or long."""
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
                self.warn(
                    f"{place}the sentences average {size}, so their breaks may have been misread; "
                    "a blank line ends a sentence in columns, or see --from and --sentence"
                )
                return

    # Writing the outputs.

    @contextmanager
    def writing(self, prints: bool = False, targets: list[Target] | None = None) -> Iterator[None]:
        """To -o and --plot, unless there are other targets. Every input must have been found.

        `prints` says that a report goes to standard output besides.
        """
        if targets is None:
            targets = [Target(self.output or STANDARD, "-o")] + [Target(STANDARD, "")] * prints
            targets += [Target(self.plot, "--plot")] if self.plot else []
        check_targets(targets, self._inputs)
        self._has_several_outputs = len(targets) > 1
        with Drafts() as self.drafts:
            yield
            if self.failures:  # What it has is worth a new file, but no old.
                self.drafts.place_new()
                if kept := self.drafts.to_be_replaced:
                    self.warn(
                        f"the run failed, so it has not replaced {listed(kept, 5)}; "
                        "to keep what did succeed, write to a new name"
                    )
                raise click.exceptions.Exit(1)

    @contextmanager
    def stream(self, path: str = "") -> Iterator[IO[bytes]]:
        """That of -o by default. Users' text must reach it by way of `safe_for_terminal`."""
        path = path or self.output or STANDARD
        with nullcontext(sys.stdout.buffer) if path == STANDARD else self.drafts.open(path) as own:
            if path != STANDARD and not is_stream(path):
                yield own
                return
            stream: Any = OutlivingItsReader(own) if self._has_several_outputs else own
            yield stream
            stream.flush()

    @contextmanager
    def page(self, path: str = "") -> Iterator[Page]:
        with self.stream(path) as stream:
            yield Page(safe_for_terminal(stream), is_terminal(path or self.output))

    def write(self, data: bytes, path: str = "") -> None:
        with self.page(path) as page:
            page.stream.write(data)

    def draw(self, data: bytes, lacking: str) -> None:
        """Saves the plot. `lacking` has the characters that it could not show."""
        self.write(data, self.plot)
        if lacking:
            self.warn(
                f"{self.plot} has boxes for {listed(lacking, 5)}, which no font here has; "
                "install one for that script, such as Noto, and delete Matplotlib's font cache"
            )
