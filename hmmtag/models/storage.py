"""Finds a model by its name, and opens it."""

import os
from functools import partial
from pathlib import Path

from hmmtag.errors import InputError, ModelError
from hmmtag.files import StrPath, read_bytes
from hmmtag.models.file import decode_model
from hmmtag.models.parts import ModelParts
from hmmtag.tokeniser.tokeniser import Start, Tokeniser
from hmmtag.treebanks.cache import SILENT, Watcher
from hmmtag.treebanks.names import PREFIX, is_listed, names_a_treebank

ENGLISH = "english"
MODEL_VARIABLE = "HMMTAG_MODEL"


def model_name(name: StrPath | None) -> str:
    return os.fspath(name) if name is not None else os.environ.get(MODEL_VARIABLE) or ENGLISH


def model_path(name: StrPath | None, watcher: Watcher = SILENT) -> Path:
    """For a `ud:` name, this first makes sure that the model is there."""
    name = model_name(name)
    if names_a_treebank(name):
        from hmmtag.models.by_name import treebank_model

        return treebank_model(name, watcher)
    return Path(__file__).parent / ENGLISH / "model.json" if name == ENGLISH else Path(name)


def load_model(name: StrPath | None = None, allow_dead_ends: bool = False) -> ModelParts:
    """`allow_dead_ends` lets a hand-written model have states that lead nowhere."""
    path, shown = model_path(name), model_name(name)
    if names_a_treebank(shown):
        shown = str(path)
    try:
        return decode_model(read_bytes(path), allow_dead_ends, shown)
    except ModelError as error:
        raise ModelError(error.problem, error.remedy, shown, error.line) from None
    except InputError as error:
        remedy = f"{error.remedy}; the bundled model is called '{ENGLISH}'"
        if is_listed(shown):
            remedy = f"for that language's model, write -m {PREFIX}{shown}"
        raise ModelError(f"cannot open the model: {error.problem}", remedy, error.path) from None


def default_tokeniser(name: StrPath | None = None) -> Tokeniser:
    """That of a model, which is loaded only if there is raw text to split."""
    return Tokeniser(partial(_for_tokeniser, model_name(name)))


def _for_tokeniser(name: str) -> Start:
    return load_model(name).for_tokeniser()
