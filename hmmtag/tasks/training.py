"""Checks the options of `train`, and trains the kind of model that they ask for."""

from dataclasses import dataclass
from typing import Any, Literal

from hmmtag.errors import OptionError, quoted
from hmmtag.models.base import BaseModel
from hmmtag.models.labelled import Labelled
from hmmtag.models.plain.training import PlainSettings, train_chain, train_hmm
from hmmtag.models.tagger.settings import Settings, Smoothing, Unknown
from hmmtag.models.tagger.training import train_tagger

Kind = Literal["tagger", "hmm", "chain"]
_ORDERS = {"tagger": (2, 1, 0), "hmm": (1,), "chain": (1, 0)}


@dataclass(frozen=True)
class Recipe:
    """None stands for the default."""

    kind: Kind = "tagger"
    order: int | None = None
    context: bool = True
    smoothing: Smoothing | None = None
    unknown: Unknown | None = None
    add: float | None = None
    add_unk: bool = False
    end: bool = True

    def __post_init__(self) -> None:
        if self.kind not in _ORDERS:
            raise OptionError(f"there is no kind {quoted(self.kind)}", "use tagger, hmm or chain")
        if self.kind == "tagger":
            misplaced = {"--add-unk": self.add_unk, "--no-end": not self.end}
        else:
            misplaced = {
                "--no-context": not self.context,
                "--smoothing": self.smoothing is not None,
                "--unknown": self.unknown is not None,
            }
        misplaced[f"--order {self.order}"] = self.order not in (None, *_ORDERS[self.kind])
        for option, is_misplaced in misplaced.items():
            if is_misplaced:
                problem = f"{option} does not apply to --kind {self.kind}"
                raise OptionError(problem, "leave it out, or choose another --kind")
        if self.kind == "tagger":
            if self.add is not None and self.smoothing != "add-k":
                problem = "a tagger takes --add only with --smoothing add-k"
                raise OptionError(problem, "add that, or --kind hmm for a plain HMM")
            self._settings()

    @property
    def untagged_format(self) -> str:
        return "text" if self.kind == "tagger" else "tokens"

    def _settings(self) -> Settings:
        given = {
            "order": self.order,
            "smoothing": self.smoothing,
            "unknown": self.unknown,
            "add": self.add,
        }
        chosen: dict[str, Any] = {key: value for key, value in given.items() if value is not None}
        return Settings(context=self.context, **chosen).checked()

    def train(self, corpus: Labelled) -> BaseModel:
        if self.kind == "tagger":
            return train_tagger(corpus, self._settings())
        settings = PlainSettings(self.add or 0.0, self.add_unk, self.end, int(self.order != 0))
        return train_hmm(corpus, settings) if self.kind == "hmm" else train_chain(corpus, settings)
