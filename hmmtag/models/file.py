"""A model as JSON. Each kind of HMM, and each other part, has its own module for its members."""

from functools import partial
from importlib import import_module
from typing import Any

import msgspec

from hmmtag.errors import ModelError, quoted
from hmmtag.files import StrPath, replacing
from hmmtag.hmm.tagger.file import PreparedTagger, decode_tagger, encode_tagger
from hmmtag.hmm.tagger.model import Tagger
from hmmtag.models.parts import LEMMATISER, MORPHOLOGY, REVIEW, TOKENISER, ModelParts
from hmmtag.serialising.members import (
    Deferred,
    Json,
    Members,
    joined,
    members_of,
    reporting_damage,
    spelt,
    taken,
)
from hmmtag.serialising.store import Store
from hmmtag.serialising.tables import decode

FORMAT, FORMAT_VERSION = "hmmtag", 4

# The folder of each part. Its `file.Member` has `of(part)` and `read(tagger)`.
_FOLDERS = {
    TOKENISER: "tokeniser",
    MORPHOLOGY: "morphology",
    LEMMATISER: "lemmatiser",
    REVIEW: "review",
}
_FIRST_VERSIONS = {REVIEW: 2}  # The other parts each say their own.
# In the file's order.
_LAST_MEMBERS = TOKENISER, LEMMATISER, "dictionary", "classes", REVIEW, MORPHOLOGY
_JSON_ERRORS = msgspec.DecodeError, RecursionError, UnicodeError
_MAKE_ONE = "give a model made by 'hmmtag train', or a hand-written HMM as in docs/hmms.md"


class _Header(msgspec.Struct):
    format: object = FORMAT
    version: object = FORMAT_VERSION
    kind: object = None


def decode_model(
    data: Json, allow_dead_ends: bool = False, path: str | None = None, store: Store | None = None
) -> ModelParts:
    """`path` is for the errors of those parts that are read later."""
    data = _as_utf8(data)
    try:
        members = members_of(data)
        head = {name: members[name] for name in _Header.__struct_fields__ if name in members}
        header = msgspec.json.decode(joined(head), type=_Header)
    except _JSON_ERRORS:
        raise _not_json(data[:]) from None
    _check_header(header)

    if header.kind != "tagger":
        from hmmtag.hmm.plain.file import decode_plain

        _require_json(data)
        return ModelParts(decode_plain(data[:], allow_dead_ends))
    try:
        with reporting_damage():
            return _decode_parts(members, path, store)
    except ModelError:
        _require_json(data)  # That error would be the clearer.
        raise


def _decode_parts(members: Members, path: str | None, store: Store | None) -> ModelParts:
    parts = taken(members, _FOLDERS)
    read = partial(decode_tagger, members, path)
    prepared = store.get("tagger", lambda: PreparedTagger.of(read())) if store else None
    tagger = prepared.ready() if prepared else read()
    trained = {
        name: Deferred(msgspec.Raw(json), partial(_read_part, name, tagger, store), path)
        for name, json in parts.items()
    }
    return ModelParts(tagger, trained)


def _schema(part: str) -> Any:
    return import_module(f"hmmtag.{_FOLDERS[part]}.file").Member


def _read_part(part: str, tagger: Tagger, store: Store | None, json: msgspec.Raw) -> Any:
    def read() -> Any:
        return decode(json, _schema(part)).read(tagger)

    return (store.get(part, read) if store else None) or read()


def _require_json(data: Json) -> None:
    try:
        msgspec.json.decode(data, type=_Header)
    except _JSON_ERRORS:
        raise _not_json(data[:]) from None


def _as_utf8(data: Json) -> Json:
    """Editors on Windows save a hand-written model with a byte-order mark, or as UTF-16."""
    if data[:2] == b'{"':
        return data
    import json

    try:
        return str(data, json.detect_encoding(data[:4])).encode()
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


def encode_model(model: ModelParts) -> bytes:
    hmm = model.hmm
    if isinstance(hmm, Tagger):
        members = encode_tagger(hmm)
    else:
        from hmmtag.hmm.plain.file import encode_plain

        members = encode_plain(hmm)
    members |= {name: part.member(_schema(name).of) for name, part in model.trained.items()}
    last = {name: members.pop(name) for name in _LAST_MEMBERS if name in members}

    header = {"format": FORMAT, "version": _lowest_version(model), "kind": hmm.kind}
    return spelt(header | {"provenance": hmm.provenance, "fields": hmm.fields} | members | last)


def _lowest_version(model: ModelParts) -> int:
    """That holds the model, so that as many releases as possible can open it."""
    versions = [model.hmm.format_version]
    for name, part in model.trained.items():
        versions.append(_FIRST_VERSIONS.get(name) or max(2, part.value.format_version))
    return max(versions)


def save_model(model: ModelParts, path: StrPath) -> None:
    data = encode_model(model)
    with replacing(path) as stream:
        stream.write(data)
