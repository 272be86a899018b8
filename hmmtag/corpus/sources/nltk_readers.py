"""What to ask each of NLTK's readers for. Their files are full of markup that only they know."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

from nltk.corpus import reader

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
    reader.TimitCorpusReader: lambda corpus, files: (
        [(word, None) for word in sentence]
        for sentence in corpus.sents([x.removesuffix(".wrd") for x in files if x.endswith(".wrd")])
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


def sentence_reader(corpus: Any) -> Sentences | None:
    """For a corpus that comes split into words."""
    special = next((read for kind, read in _SENTENCES.items() if isinstance(corpus, kind)), None)
    if special is None and hasattr(corpus, "tagged_sents"):
        return lambda corpus, files: corpus.tagged_sents(files)
    return special


def text_reader(corpus: Any) -> Texts | None:
    """For one of running text. Lexicons, such as WordNet, have neither."""
    if type(corpus) is reader.XMLCorpusReader:  # The plays. Its subclasses are other things.
        return lambda corpus, file: corpus.xml(file).itertext()
    return next((read for kind, read in _TEXTS.items() if isinstance(corpus, kind)), None)
