"""Finding the files that a command names. Each is noted, so that no output can destroy it."""

import sys
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from hmmtag.corpus.lexicons.tagmaps import TagDictionary, TagMap, load_tag_dictionary, load_tag_map
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.finding import Skipped, find_sources, refuse_held_out_files
from hmmtag.corpus.sources.source import STDIN, Source
from hmmtag.errors import OptionError
from hmmtag.files.guard import STANDARD, Input
from hmmtag.models.parts import ModelParts
from hmmtag.models.storage import load_model, model_name, model_path
from hmmtag.views.messages import Messages
from hmmtag.views.progress import SpeakingWatcher

if TYPE_CHECKING:
    from hmmtag.pipeline.terms import Terms


class Inputs:
    def __init__(self, messages: Messages, options: ReadOptions | None = None) -> None:
        self.messages = messages
        self.files: list[Input] = []
        self._watcher = SpeakingWatcher(messages)
        self._encoding = options.encoding if options else None
        self._stdin_role: str | None = None
        self._note_map(options.tag_map if options else None)

    def note_model(self, name: str | None, may_be_replaced: bool = False) -> None:
        """One that may be loaded later."""
        self.files.append(Input(str(model_path(name, self._watcher)), "the model", may_be_replaced))

    def model(
        self, name: str | None, allow_dead_ends: bool = False, updated_in: str = ""
    ) -> ModelParts:
        self.note_model(name, may_be_replaced=name == updated_in)
        model = load_model(name, allow_dead_ends)
        for warning in model.hmm.warnings:
            self.messages.warn(f"{model_name(name)}: {warning}")
        return model

    def lexicon(self, path: str) -> TagDictionary:
        self.files.append(Input(path, "the lexicon"))
        return load_tag_dictionary(path, self._encoding)

    def terms(self, path: str, model: ModelParts, shown: tuple[str, ...]) -> "Terms":
        from hmmtag.pipeline.terms import Terms

        self.files.append(Input(path, "the terms file"))
        return Terms.read(path, model.hmm, shown, self._encoding)

    def dictionary(self, path: str) -> TagDictionary:
        from hmmtag.corpus.lexicons.dictionaries import load_dictionary

        self.files.append(Input(path, "the dictionary"))
        return load_dictionary(path, self._encoding)

    def tag_map(self, name: str) -> TagMap:
        tag_map = load_tag_map(name, self._encoding)
        self._note_map(tag_map)
        return tag_map

    def _note_map(self, tag_map: Mapping[str, str] | None) -> None:
        if isinstance(tag_map, TagMap):
            self.files.append(Input(tag_map.path, "the map"))

    def corpus(
        self,
        arguments: Sequence[str],
        role: str = "the input",
        for_training: bool = False,
        may_be_replaced: bool = False,
    ) -> list[Source]:
        skipped: list[Skipped] = []
        sources = find_sources(arguments, skipped, self._watcher)
        self._report(skipped)
        if for_training:
            refuse_held_out_files(sources)

        for source in sources:
            if source.name == STDIN:
                self._claim_stdin(role)
                self.files.append(Input(STANDARD, role, may_be_replaced))
            else:
                # The files behind an NLTK corpus are not the command's own to rewrite.
                self.files += [
                    Input(path, role, may_be_replaced and path == source.name)
                    for path in source.paths()
                ]
        return sources

    def _claim_stdin(self, role: str) -> None:
        if self._stdin_role not in (None, role):
            problem = f"{self._stdin_role} and {role} cannot both be standard input"
            raise OptionError(problem, "name a file for one of them")
        self._stdin_role = role
        if sys.stdin.isatty():
            keys = "Ctrl-Z and then Enter" if sys.platform == "win32" else "Ctrl-D"
            self.messages.hint(f"reading what you type; {keys} ends it")

    def _report(self, skipped: list[Skipped]) -> None:
        by_reason = defaultdict(list)
        for path, reason in skipped:
            by_reason[reason].append(path)
        for reason, paths in by_reason.items():
            self.messages.skipped(paths, reason)
