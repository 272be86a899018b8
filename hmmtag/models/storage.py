"""Model files: finding, opening and saving them. Each kind has its own module for its schema."""

import os
from pathlib import Path

import msgspec

from hmmtag.errors import InputError, ModelError, quoted
from hmmtag.files import StrPath, read_bytes, replacing
from hmmtag.models.base import BaseModel
from hmmtag.models.deferred import reporting_damage
from hmmtag.models.members import joined, members_of, spelt
from hmmtag.models.tagger.file import decode_tagger
from hmmtag.tokeniser.tokeniser import Tokeniser
from hmmtag.treebanks.cache import SILENT, Watcher
from hmmtag.treebanks.names import PREFIX, is_listed, names_a_treebank

FORMAT, FORMAT_VERSION = "hmmtag", 2
ENGLISH = "english"
MODEL_VARIABLE = "HMMTAG_MODEL"

_MAKE_ONE = "give a model made by 'hmmtag train', or a hand-written HMM as in docs/hmms.md"


class _Header(msgspec.Struct):
    format: object = FORMAT
    version: object = FORMAT_VERSION
    kind: object = None


def model_name(name: StrPath | None) -> str:
    return os.fspath(name) if name is not None else os.environ.get(MODEL_VARIABLE) or ENGLISH


def model_path(name: StrPath | None, watcher: Watcher = SILENT) -> Path:
    """For a `ud:` name, this first makes sure that the model is there."""
    name = model_name(name)
    if names_a_treebank(name):
        from hmmtag.models.by_name import treebank_model

        return treebank_model(name, watcher)
    return Path(__file__).parent / ENGLISH / "model.json" if name == ENGLISH else Path(name)


def load_model(name: StrPath | None = None, allow_dead_ends: bool = False) -> BaseModel:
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
    return Tokeniser(lambda: load_model(name).tokeniser.load())


def decode_model(data: bytes, allow_dead_ends: bool = False, path: str | None = None) -> BaseModel:
    """`path` is for the errors of those parts that are read later."""
    data = _as_utf8(data)
    try:
        members = members_of(data)
        head = {name: members[name] for name in _Header.__struct_fields__ if name in members}
        header = msgspec.json.decode(joined(head), type=_Header)
    except (msgspec.DecodeError, RecursionError, UnicodeError):
        raise _not_json(data) from None
    _check_header(header)

    if header.kind != "tagger":
        from hmmtag.models.plain.file import decode_plain

        _require_json(data)
        return decode_plain(data, allow_dead_ends)
    try:
        with reporting_damage():
            return decode_tagger(members, path)
    except ModelError:
        _require_json(data)  # That error would be the clearer.
        raise


def _require_json(data: bytes) -> None:
    try:
        msgspec.json.decode(data, type=_Header)
    except (msgspec.DecodeError, RecursionError, UnicodeError):
        raise _not_json(data) from None


def _as_utf8(data: bytes) -> bytes:
    """Editors on Windows save a hand-written model with a byte-order mark, or as UTF-16."""
    if data.startswith(b'{"'):
        return data
    import json

    try:
        return data.decode(json.detect_encoding(data)).encode()
    except UnicodeError:
        raise ModelError(
            "this is not a JSON file in UTF-8", f"save it as UTF-8, or {_MAKE_ONE}"
        ) from None


def _check_header(header: _Header) -> None:
    if header.format != FORMAT:
        raise ModelError(f"the format is {quoted(str(header.format))}, not {FORMAT}", _MAKE_ONE)
    if type(header.version) is not int or header.version < 1:
        raise ModelError("the version must be a whole number", 'write "version": 1')
    if header.version > FORMAT_VERSION:
        problem = f"the model has format version {header.version}"
        raise ModelError(
            f"{problem}, and this hmmtag reads up to {FORMAT_VERSION}", "upgrade hmmtag"
        )
    if header.kind not in (None, "tagger", "hmm", "chain"):
        problem = f"there is no kind of model called {quoted(str(header.kind))}"
        raise ModelError(problem, "the kinds are tagger, hmm and chain")


def _not_json(data: bytes) -> ModelError:
    import json

    if not data.lstrip().startswith(b"{"):
        return ModelError("this is not a model: it does not hold a JSON object", _MAKE_ONE)
    try:
        json.loads(data)
    except json.JSONDecodeError as error:
        if not data.rstrip().endswith(b"}") or error.pos >= len(error.doc.rstrip()):
            remedy = "the file was cut short: copy or train it again, or add the missing brace"
            return ModelError("the model ends too soon", remedy, line=error.lineno)
        problem = f"this is not valid JSON: {error.msg} (column {error.colno})"
        return ModelError(problem, "check the commas, quotes and braces", line=error.lineno)
    except (ValueError, RecursionError):
        pass
    return ModelError("this is not strict JSON", "remove any NaN or Infinity; " + _MAKE_ONE)


def encode_model(model: BaseModel) -> bytes:
    header = {"format": FORMAT, "version": model.format_version, "kind": model.kind}
    return spelt(
        header | {"provenance": model.provenance, "fields": model.fields} | model.members()
    )


def save_model(model: BaseModel, path: StrPath) -> None:
    data = encode_model(model)
    with replacing(path) as stream:
        stream.write(data)
