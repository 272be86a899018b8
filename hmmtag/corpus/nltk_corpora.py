"""`nltk:NAME[/PART]`, through NLTK's own loaders. Importing this takes a second or two."""

import io
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import msgspec
import nltk.corpus
from nltk.corpus.reader import BracketParseCorpusReader, DependencyCorpusReader
from nltk.corpus.util import LazyCorpusLoader
from nltk.tag.mapping import tagset_mapping

from hmmtag.corpus.batch import Block
from hmmtag.corpus.blocks import read_blocks
from hmmtag.corpus.formats.jsonl import JsonLines
from hmmtag.corpus.formats.ptb import ESCAPES, TRACE
from hmmtag.corpus.head import Head
from hmmtag.corpus.options import ReadOptions
from hmmtag.errors import InputError, listed, quoted
from hmmtag.splitting.tokeniser import Tokeniser

_BLOCK_SENTENCES = 2000


class Loaded(JsonLines):
    """Sentences from a loader, which travel as JSON Lines but have no file to rewrite."""

    rewrites = False


def _not_installed(package: str, name: str) -> InputError:
    remedy = f"run 'python -m nltk.downloader {package}', or point NLTK_DATA at your copy"
    return InputError(f"NLTK's data package {package} is not installed", remedy, name)


def universal_map(name: str) -> dict[str, str]:
    try:
        return dict(tagset_mapping(name, "universal"))
    except LookupError:
        raise _not_installed("universal_tagset", name) from None


def corpus_blocks(name: str, options: ReadOptions, tokeniser: Tokeniser | None) -> Iterator[Block]:
    """A tagged corpus comes a sentence a line, so an error's line is its sentence's number."""
    package, _, part = name.partition(":")[2].partition("/")
    corpus = getattr(nltk.corpus, package, None)
    if not isinstance(corpus, LazyCorpusLoader) and not hasattr(corpus, "fileids"):
        remedy = "try nltk:brown, nltk:treebank or nltk:conll2000"
        raise InputError(f"NLTK has no corpus called {quoted(package)}", remedy, name)
    try:
        files = _files(corpus, part, name)
    except LookupError:
        raise _not_installed(package, name) from None
    if not hasattr(corpus, "tagged_sents"):
        text = "\n".join(_raw_text(corpus, file, name) for file in files).encode()
        as_text = replace(options, format=options.format or "text", encoding=None)
        yield from read_blocks(name, io.BytesIO(text), as_text, tokeniser=tokeniser)
        return
    layout, line = Loaded().layout(Head([], options)), 1
    records = map(msgspec.json.encode, _records(corpus, files))
    while lines := list(islice(records, _BLOCK_SENTENCES)):
        yield Block(name, b"\n".join(lines), layout, line)
        line += len(lines)


def _raw_text(corpus: Any, file: str, name: str) -> str:
    if not hasattr(corpus, "raw"):
        raise InputError("this NLTK corpus holds no text", "try nltk:brown or nltk:webtext", name)
    return str(corpus.raw(file))


def _files(corpus: Any, part: str, name: str) -> list[str]:
    files: list[str] = corpus.fileids()
    categories = corpus.categories() if hasattr(corpus, "categories") else []
    if not part:
        return files
    if part in files:
        return [part]
    if part in categories:
        return list(corpus.fileids(part))
    problem = f"this corpus has no file or category called {quoted(part)}"
    raise InputError(problem, f"choose from {listed(categories or files, 20)}", name)


def _records(corpus: Any, files: list[str]) -> Iterator[dict[str, list[str]]]:
    is_penn = isinstance(corpus, BracketParseCorpusReader | DependencyCorpusReader)
    for sentence in corpus.tagged_sents(files):
        pairs = [(word, tag) for word, tag in sentence if tag != TRACE and word]
        words = [_unescaped(word) if is_penn else word for word, _ in pairs]
        yield {"words": words, "tags": [tag for _, tag in pairs]}


def _unescaped(word: str) -> str:
    if "-" in word or "\\" in word:
        for escape, letter in ESCAPES.items():
            word = word.replace(escape, letter)
    return word
