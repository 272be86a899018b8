"""Part-of-speech tagging and hidden Markov models. docs/api.md describes these names."""

from typing import TYPE_CHECKING

from hmmtag.errors import HmmtagError, InputError, ModelError, OptionError
from hmmtag.version import VERSION as __version__

if TYPE_CHECKING:
    from hmmtag.api import Corpus, Decoding, Model, Word, em, load, read, score, train

__all__ = [
    "Corpus",
    "Decoding",
    "HmmtagError",
    "InputError",
    "Model",
    "ModelError",
    "OptionError",
    "Word",
    "__version__",
    "em",
    "load",
    "read",
    "score",
    "train",
]


def __getattr__(name: str) -> object:
    """The API is imported on first use, so that `hmmtag --help` never waits for NumPy."""
    if name not in __all__:
        raise AttributeError(f"module 'hmmtag' has no attribute {name!r}")
    from hmmtag import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
