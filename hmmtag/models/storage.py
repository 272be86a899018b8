"""Finds a model by its name, and opens it. That of `ud:NAME` is trained once, and then kept."""

import os
import re
import zlib
from contextlib import suppress
from functools import partial
from pathlib import Path

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.finding import find_sources
from hmmtag.corpus.sources.reader import read_batches
from hmmtag.errors import InputError, ModelError
from hmmtag.files import StrPath, read_bytes, replacing
from hmmtag.files.opening import reading
from hmmtag.models.file import decode_model, encode_model
from hmmtag.models.parts import ModelParts
from hmmtag.serialising.members import Json
from hmmtag.serialising.store import Store, mapped
from hmmtag.tokeniser.tokeniser import Start, Tokeniser
from hmmtag.treebanks.cache import CACHE_VARIABLE, SILENT, Entry, Watcher, cache_folder, entry_for
from hmmtag.treebanks.names import PREFIX, is_listed, names_a_treebank, parse_name
from hmmtag.version import VERSION

ENGLISH = "english"
MODEL_VARIABLE = "HMMTAG_MODEL"
_SEAL = ".seal"  # The extension of the file that vouches for a treebank's model.
SMALLEST_PREPARED = 500_000  # Bytes. A smaller model is read as quickly from its JSON.


def model_name(name: StrPath | None) -> str:
    return os.fspath(name) if name is not None else os.environ.get(MODEL_VARIABLE) or ENGLISH


def model_path(name: StrPath | None, watcher: Watcher = SILENT) -> Path:
    """For a `ud:` name, this first makes sure that the model is there."""
    name = model_name(name)
    if names_a_treebank(name):
        return _treebank_model(name, watcher)
    return Path(__file__).parent / ENGLISH / "model.json" if name == ENGLISH else Path(name)


def open_model(json: Json, allow_dead_ends: bool = False, path: str | None = None) -> ModelParts:
    """A large tagger is prepared once, and then comes from the cache."""
    store = None
    if len(json) >= SMALLEST_PREPARED:
        with suppress(OSError, RuntimeError):  # The user may have no home.
            store = Store.of(json, cache_folder() / "prepared")
    model = decode_model(json, allow_dead_ends, path, store)
    if store:  # Another process then maps the same entries.
        model.reopens_by(open_model, json, allow_dead_ends, path)
    return model


def load_model(name: StrPath | None = None, allow_dead_ends: bool = False) -> ModelParts:
    """`allow_dead_ends` lets a hand-written model have states that lead nowhere."""
    path, shown = model_path(name), model_name(name)
    if names_a_treebank(shown):
        shown = str(path)
    try:
        if shown == ENGLISH:
            return _bundled(path)
        return open_model(read_bytes(path), allow_dead_ends, shown)
    except ModelError as error:
        raise ModelError(error.problem, error.remedy, shown, error.line) from None
    except InputError as error:
        remedy = f"{error.remedy}; the bundled model is called '{ENGLISH}'"
        if is_listed(shown):
            remedy = f"for that language's model, write -m {PREFIX}{shown}"
        raise ModelError(f"cannot open the model: {error.problem}", remedy, error.path) from None


def _bundled(path: Path) -> ModelParts:
    """A user's model may be overwritten while it is in use, so only this one is not copied."""
    with reading(str(path)), path.open("rb") as file:
        json = mapped(file.fileno())
    model = open_model(json, path=ENGLISH)
    model.reopens_by(load_model, ENGLISH)
    return model


def default_tokeniser(name: StrPath | None = None) -> Tokeniser:
    """That of a model, which is loaded only if there is raw text to split."""
    return Tokeniser(partial(_for_tokeniser, model_name(name)))


def _for_tokeniser(name: str) -> Start:
    return load_model(name).for_tokeniser()


def _treebank_model(text: str, watcher: Watcher) -> Path:
    name = parse_name(text)
    if name.part != "train":
        remedy = f"name the treebank alone: -m {PREFIX}{name.treebank}"
        raise name.error(f"a model does not learn from a {name.part} file", remedy)
    entry = entry_for(name, watcher)
    if not has_model(entry):
        with watcher.training(name.treebank):
            _train(entry)
    return entry.model


def has_model(entry: Entry) -> bool:
    """One that this version of hmmtag made, and that has not been damaged since."""
    try:
        return entry.model.with_suffix(_SEAL).read_bytes() == _seal(entry.model.read_bytes())
    except OSError:
        return False


def _seal(model: bytes) -> bytes:
    return f"hmmtag {VERSION}: {len(model)} bytes, CRC-32 {zlib.crc32(model):08x}\n".encode()


def _train(entry: Entry) -> None:
    from hmmtag.hmm.labelled import Labelled
    from hmmtag.hmm.tagger.model import Tagger
    from hmmtag.models.training import Recipe

    files = entry.files("train")
    has_xpos = any(re.search(rb"(?m)^\d+(\t[^\t\n]*){3}\t(?!_\t)", x.read_bytes()) for x in files)
    options = ReadOptions(tag=("upos", "xpos") if has_xpos else ("upos",), needs_tags=True)
    corpus = Labelled.collect(read_batches(find_sources(files), options), Tagger, feats=True)
    can_review = len(corpus.bounds) > 2  # It takes two sentences.
    data = encode_model(Recipe(review=can_review, feats=True).train(corpus))
    try:
        for path, content in ((entry.model, data), (entry.model.with_suffix(_SEAL), _seal(data))):
            with replacing(path) as stream:
                stream.write(content)
    except InputError as error:
        remedy = f"set {CACHE_VARIABLE} to a folder with room, where you may write"
        raise InputError(error.problem, remedy, error.path) from None
