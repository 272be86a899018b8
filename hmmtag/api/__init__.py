"""The Python API: a thin and stable face on the rest of the package."""

from hmmtag.api.corpus import Corpus, read
from hmmtag.api.learning import em, score, train
from hmmtag.api.model import Decoding, Model, Word, load

__all__ = ["Corpus", "Decoding", "Model", "Word", "em", "load", "read", "score", "train"]
