"""`nltk:NAME[/PART]`, through NLTK's own loaders. Importing this takes a second or two."""

import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import Any

import msgspec
import nltk.corpus
from nltk.corpus import reader
from nltk.corpus.util import LazyCorpusLoader
from nltk.tag.mapping import tagset_mapping

from hmmtag.corpus.formats.jsonl import JsonLines
from hmmtag.corpus.formats.ptb import ESCAPES, TRACE
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Block
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.sources.blocks import read_blocks
from hmmtag.errors import HmmtagError, InputError, listed, quoted
from hmmtag.text.strings import replace_all

_BLOCK_SENTENCES = 2000

Pair = tuple[str, str | None]
Sentences = Callable[[Any, list[str]], Iterable[Iterable[Pair]]]  # From a corpus and its files.
Texts = Callable[[Any, str], Iterable[str]]  # From a corpus and one file.

# SemCor has Penn's tags on its words and none on its punctuation, so that gets Penn's too.
_PUNCTUATION = {
    mark: tag
    for tag, marks in {
        ".": ". ? !", ",": ",", "(": "( [ {", ")": ") ] }", "``": "`` `", "''": "'' ' \"",
        "$": "$", "#": "#", ":": ": ; - -- ...",
    }.items()
    for mark in marks.split()
}  # fmt: skip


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


def universal_map_path(name: str) -> str:
    return _path_of(nltk.data.find(f"taggers/universal_tagset/{name}.map"))


def _path_of(pointer: Any) -> str:
    return str(pointer.zipfile.filename if hasattr(pointer, "zipfile") else pointer.path)


def corpus_paths(name: str) -> list[str]:
    """The files behind a corpus, or its archive."""
    try:
        corpus, files = _find(name)
        with _loading(name):
            return list(dict.fromkeys(map(_path_of, corpus.abspaths(files))))
    except InputError:  # Reading it will say so, in its turn.
        return []


def corpus_blocks(name: str, options: ReadOptions) -> Iterator[Block]:
    """A split corpus comes a sentence a line, so an error's line is its sentence's number."""
    corpus, files = _find(name)
    if sentences := _sentence_reader(corpus):
        yield from _record_blocks(name, _records(corpus, sentences, files), options)
    elif texts := _text_reader(corpus):
        with _loading(name):
            text = "\n".join(text for file in files for text in texts(corpus, file))
        as_text = replace(options, format=options.format or "text", encoding=None)
        stream = io.BytesIO(text.encode(errors="replace"))  # A tweet may end in half an emoji.
        yield from read_blocks(name, stream, as_text)
    else:
        problem = "this NLTK corpus holds no running text"
        raise InputError(problem, "try nltk:brown or nltk:webtext", name)


def _record_blocks(name: str, records: Iterator[object], options: ReadOptions) -> Iterator[Block]:
    layout, line = Loaded().layout(Head([], options)), 1
    while True:
        with _loading(name):
            lines = list(map(msgspec.json.encode, islice(records, _BLOCK_SENTENCES)))
        if lines or line == 1:  # Even an empty source has a block.
            yield Block(name, b"\n".join(lines), line, layout=layout)
        if not lines:
            return
        line += len(lines)


@contextmanager
def _loading(name: str) -> Iterator[None]:
    """NLTK's readers raise whatever they like at a damaged file."""
    try:
        yield
    except (HmmtagError, MemoryError):
        raise
    except Exception as error:
        if type(error) is LookupError:
            # It may be another package that is missing, such as a tokeniser's.
            asked = re.search(r"download\('(\w+)'\)", str(error))
            raise _not_installed(asked[1] if asked else _parts(name)[0], name) from None
        problem = f"NLTK cannot read this corpus: {quoted(str(error) or type(error).__name__)}"
        remedy = f"fetch it again with 'python -m nltk.downloader -f {_parts(name)[0]}'"
        raise InputError(problem, remedy, name) from None


def _parts(name: str) -> tuple[str, str]:
    package, _, part = name.partition(":")[2].partition("/")
    return package, part


def _find(name: str) -> tuple[Any, list[str]]:
    package, part = _parts(name)
    corpus = getattr(nltk.corpus, package, None)
    if not isinstance(corpus, LazyCorpusLoader | reader.CorpusReader):
        remedy = "try nltk:brown, nltk:treebank or nltk:conll2000"
        raise InputError(f"NLTK has no corpus called {quoted(package)}", remedy, name)
    with _loading(name):
        return corpus, _files(corpus, part, name)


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


def _records(corpus: Any, sentences: Sentences, files: list[str]) -> Iterator[object]:
    is_penn = isinstance(corpus, reader.BracketParseCorpusReader | reader.DependencyCorpusReader)
    for sentence in sentences(corpus, files):
        pairs = [(_on_one_line(word), tag) for word, tag in sentence if tag != TRACE and word]
        words = [_unescaped(word) if is_penn else word for word, _ in pairs if word]
        yield {"words": words, "tags": [tag and _on_one_line(tag) for word, tag in pairs if word]}


def _on_one_line(text: str) -> str:
    return text if text.isprintable() else " ".join(text.split())


def _unescaped(word: str) -> str:
    return replace_all(word, ESCAPES) if "-" in word or "\\" in word else word


# What to ask each of NLTK's readers for. Their files are full of markup that only they know.


def _semcor(corpus: Any, files: list[str]) -> Iterator[list[Pair]]:
    """By its XML, since `tagged_sents` looks every word up in WordNet."""
    for file in files:
        for sentence in corpus.xml(file).iter("s"):
            pairs: list[Pair] = []
            for token in sentence.iter():
                text = token.text or ""
                if token.tag == "wf":  # Each word of "in_front_of" gets the tag of the whole.
                    pairs += [(word, token.get("pos")) for word in text.split("_")]
                elif token.tag == "punc":
                    pairs.append((text, _PUNCTUATION.get(text, "SYM")))
            yield pairs


def _senseval(corpus: Any, files: list[str]) -> Iterator[list[Pair]]:
    for instance in corpus.instances(files):
        yield [pair for pair in instance.context if isinstance(pair, tuple)]


def _ycoe(corpus: Any, files: list[str]) -> Any:
    return corpus.tagged_sents(corpus.documents(files))


def _untagged(corpus: Any, files: list[str]) -> Iterator[list[Pair]]:
    return ([(word, None) for word in sentence] for sentence in corpus.sents(files))


def _named_entities(corpus: Any, file: str) -> Iterator[str]:
    return (" ".join(document.text.leaves()) for document in corpus.parsed_docs(file))


def _entailments(corpus: Any, file: str) -> Iterator[str]:
    return (text for pair in corpus.pairs(file) for text in (pair.text, pair.hyp))


def _raw(corpus: Any, file: str) -> list[str]:
    return [corpus.raw(file)]


_SENTENCES: dict[Any, Sentences] = {
    reader.SemcorCorpusReader: _semcor,
    reader.NPSChatCorpusReader: lambda corpus, files: corpus.tagged_posts(files),
    reader.SwitchboardCorpusReader: lambda corpus, files: corpus.tagged_turns(),
    reader.SensevalCorpusReader: _senseval,
    reader.YCOECorpusReader: _ycoe,
    reader.AlignedCorpusReader: _untagged,
    reader.ComparativeSentencesCorpusReader: _untagged,
    reader.ProsConsCorpusReader: _untagged,
    reader.ReviewsCorpusReader: _untagged,
    reader.TimitCorpusReader: lambda corpus, files: _untagged(
        corpus, [x.removesuffix(".wrd") for x in files if x.endswith(".wrd")]
    ),
}
_TEXTS: dict[Any, Texts] = {
    reader.TwitterCorpusReader: lambda corpus, file: corpus.strings(file),
    reader.StringCategoryCorpusReader: lambda corpus, file: (x for _, x in corpus.tuples(file)),
    reader.IEERCorpusReader: _named_entities,
    reader.RTECorpusReader: _entailments,
    reader.PlaintextCorpusReader: _raw,
    reader.CategorizedSentencesCorpusReader: _raw,
    reader.WordListCorpusReader: _raw,
}


def _sentence_reader(corpus: Any) -> Sentences | None:
    """For a corpus that comes split into words."""
    special = next((read for kind, read in _SENTENCES.items() if isinstance(corpus, kind)), None)
    if special is None and hasattr(corpus, "tagged_sents"):
        return lambda corpus, files: corpus.tagged_sents(files)
    return special


def _text_reader(corpus: Any) -> Texts | None:
    """For one of running text. Lexicons, such as WordNet, have neither."""
    if type(corpus) is reader.XMLCorpusReader:  # The plays. Its subclasses are other things.
        return lambda corpus, file: corpus.xml(file).itertext()
    return next((read for kind, read in _TEXTS.items() if isinstance(corpus, kind)), None)
