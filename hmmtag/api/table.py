"""The token table of texts that a program has in memory, and the terms to keep whole in them."""

import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import count, zip_longest
from typing import Any

from hmmtag.api.arguments import check_lemma, whole, wrong
from hmmtag.corpus.documents.format import batch_of_rows
from hmmtag.corpus.documents.values import as_cell, is_missing
from hmmtag.corpus.lexicons.terms import Term
from hmmtag.corpus.options import BLOCK_BYTES
from hmmtag.corpus.parsing.token_table import TokenTable
from hmmtag.errors import OptionError
from hmmtag.models.parts import ModelParts
from hmmtag.pipeline.flow import Pipeline
from hmmtag.pipeline.terms import Terms
from hmmtag.pipeline.workers import Workers, available_cores
from hmmtag.text.batch import Batch

_NOTHING = object()
_BATCHES_ALONE = 2  # Fewer are not worth starting workers for.


def table_of(
    pipeline: Pipeline, texts: Iterable[Any], ids: Iterable[Any] | None, jobs: int | None
) -> dict[str, list[Any]]:
    if isinstance(texts, str | bytes) or hasattr(texts, "columns"):
        raise TypeError("expected texts one by one, such as a list or one column of a table")
    if jobs is None:
        workers = Workers(available_cores(), _BATCHES_ALONE)
    else:
        workers = Workers(whole("jobs", jobs, least=1))

    columns: dict[str, list[Any]] = {}
    for table in workers.map(_tabulated, pipeline, _batches(_rows(texts, ids))):
        for name, cells in table.columns.items():
            columns.setdefault(name, []).extend(cells.tolist())
    return columns


def _tabulated(pipeline: Pipeline, batch: Batch) -> TokenTable:
    assert pipeline.model is not None
    hmm = pipeline.model.hmm
    return TokenTable.of(pipeline.run_or_raise(batch, {x: hmm.view(x) for x in hmm.fields}))


def _rows(texts: Iterable[Any], ids: Iterable[Any] | None) -> Iterator[tuple[str, str]]:
    if isinstance(ids, str):
        raise wrong("ids", ids, "one for each text")
    pairs = zip(texts, count(1)) if ids is None else zip_longest(texts, ids, fillvalue=_NOTHING)
    for text, id in pairs:
        if text is _NOTHING or id is _NOTHING:
            raise OptionError("there are not as many ids as texts", "give one for each text")
        text = _plain(text)
        if not (isinstance(text, str) or is_missing(text)):
            raise TypeError(f"expected a string or None for each text, not {text!r:.40}")
        yield as_cell(text), as_cell(_plain(id))


def _plain(value: Any) -> Any:
    """Arrow's scalars and pandas's missing value as Python's own."""
    if type(value).__name__ == "NAType":
        return None
    return value.as_py() if hasattr(value, "as_py") else value


def _batches(rows: Iterable[tuple[str, str]]) -> Iterator[Batch]:
    """At least one, so that a table with no rows still has its columns."""
    texts, ids, held = list[str](), list[str](), 0
    for text, id in rows:
        if held >= BLOCK_BYTES:
            yield batch_of_rows(texts, ids, {}, [0] * len(ids))
            texts, ids, held = [], [], 0
        texts.append(text)
        ids.append(id)
        held += len(text) + 1
    yield batch_of_rows(texts, ids, {}, [0] * len(ids))


def terms_of(value: object, model: ModelParts) -> Terms | None:
    """From a path, some strings, or a mapping of each to a tag, a tag and a lemma, or None."""
    if value is None:
        return None
    if isinstance(value, str | os.PathLike):
        return Terms.read(os.fsdecode(value), model.hmm)
    # A data frame would give the names of its columns.
    if isinstance(value, bytes) or not isinstance(value, Iterable) or hasattr(value, "columns"):
        raise wrong("terms", value, 'a path, strings, or a mapping such as {"New York": "PROPN"}')
    pairs = value.items() if isinstance(value, Mapping) else ((text, None) for text in value)
    return Terms([_term(*pair) for pair in pairs], model.hmm)


def _term(text: object, given: object) -> Term:
    if not isinstance(text, str) or not text.strip():
        raise wrong("a term", text, "a string that is not blank")
    pair = given if isinstance(given, tuple | list) else (given, None)
    if len(pair) != 2 or not all(x is None or isinstance(x, str) for x in pair):
        raise wrong(f"the value of {text!r:.60}", given, "a tag, a tag and a lemma, or None")
    tag, lemma = (str(x or "") for x in pair)
    check_lemma(text, lemma)
    return Term(str(text), tag, lemma)
