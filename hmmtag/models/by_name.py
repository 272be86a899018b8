"""The model behind `-m ud:NAME`: trained once on that treebank, and kept beside it."""

import re
import zlib
from pathlib import Path

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.finding import find_sources
from hmmtag.corpus.sources.reader import read_batches
from hmmtag.errors import InputError
from hmmtag.files import replacing
from hmmtag.models.file import encode_model
from hmmtag.treebanks.cache import CACHE_VARIABLE, Entry, Watcher, entry_for
from hmmtag.treebanks.names import PREFIX, parse_name
from hmmtag.version import VERSION


def treebank_model(text: str, watcher: Watcher) -> Path:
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
        return _seal_path(entry).read_bytes() == _seal(entry.model.read_bytes())
    except OSError:
        return False


def _seal(model: bytes) -> bytes:
    return f"hmmtag {VERSION}: {len(model)} bytes, CRC-32 {zlib.crc32(model):08x}\n".encode()


def _seal_path(entry: Entry) -> Path:
    return entry.model.with_suffix(".seal")


def _train(entry: Entry) -> None:
    from hmmtag.hmm.labelled import Labelled
    from hmmtag.hmm.tagger.model import Tagger
    from hmmtag.models.training import Recipe

    files = entry.files("train")
    has_xpos = any(re.search(rb"(?m)^\d+(\t[^\t\n]*){3}\t(?!_\t)", x.read_bytes()) for x in files)
    options = ReadOptions(tag=("upos", "xpos") if has_xpos else ("upos",), needs_tags=True)
    corpus = Labelled.collect(read_batches(find_sources(files), options), Tagger, feats=True)
    model = Recipe(review=len(corpus.bounds) > 2, feats=True).train(
        corpus
    )  # Two sentences or more.
    data = encode_model(model)
    try:
        for path, content in ((entry.model, data), (_seal_path(entry), _seal(data))):
            with replacing(path) as stream:
                stream.write(content)
    except InputError as error:
        remedy = f"set {CACHE_VARIABLE} to a folder with room, where you may write"
        raise InputError(error.problem, remedy, error.path) from None
