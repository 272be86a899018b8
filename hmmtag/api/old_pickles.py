"""The paths at which the released pickles look for their classes.

Since the second release, a pickled model holds its JSON and names only `hmmtag.Model`. When one of
these classes moves, only its new path changes.
"""

import sys
from functools import partial
from importlib import import_module
from types import ModuleType

from hmmtag.hmm.base import BaseHmm

# Each old module's classes, with the module that has each now, and any new name.
_MOVES = {
    "corpus.sources": {"Source": "corpus.sources.source"},
    "corpus.tagmaps": dict.fromkeys(["TagMap", "_UniversalMap"], "corpus.lexicons.tagmaps"),
    "kernels.sparse": {"Sparse": "kernels.tables.sparse"},
    "kernels.strings": {"Strings": "kernels.text.strings"},
    "models.counts": {"Counts": "hmm.tagger.counts"},
    "models.hmm": {
        "Hmm": "hmm.plain.hmm:DenseHmm",
        "Chain": "hmm.plain.chain:FirstOrderChain",
    },
    "models.settings": {"Settings": "hmm.tagger.settings"},
    "models.tables": {"GuesserWeights": "hmm.tagger.tables"},
    "models.tagger": {"Tagger": "hmm.tagger.model"},
}


def _moved_class(homes: dict[str, str], name: str) -> object:
    if name not in homes:
        raise AttributeError(name)
    module, _, new_name = homes[name].partition(":")
    return getattr(import_module(f"hmmtag.{module}"), new_name or name)


def register_old_paths() -> None:
    """Every old pickle names `Model` first, so its module calls this in time."""
    import_module("hmmtag.corpus.sources")  # Now a package, which must not be shadowed.
    for old, homes in _MOVES.items():
        module = sys.modules.setdefault(f"hmmtag.{old}", ModuleType(f"hmmtag.{old}"))
        vars(module)["__getattr__"] = partial(_moved_class, homes)


def completed(model: BaseHmm) -> BaseHmm:
    """As a model is held today, from what the first release pickled."""
    # The oldest protocols rebuild a named tuple without the fields that it has gained since.
    if (guesser := vars(model).get("guesser")) is not None:
        vars(model)["guesser"] = type(guesser)(*guesser)
    if "moves" in vars(model):
        vars(model)["transitions"] = vars(model).pop("moves")
    return model
