"""A tagged corpus in each of the formats that hmmtag rewrites but does not write anew."""

import csv
import io
import json
from collections.abc import Callable
from xml.sax.saxutils import escape, quoteattr

Sentences = list[list[tuple[str, str | None]]]
Layout = Callable[[Sentences], str]


def _rows(row: Callable[[int, str, str], str], around: str = "{}\n", file: str = "{}") -> Layout:
    def written(sentences: Sentences) -> str:
        spelt = (
            "".join(row(i, word, tag.upper()) for i, (word, tag) in enumerate(sentence, 1))
            for sentence in sentences
        )
        return file.format("".join(map(around.format, spelt)))

    return written


def _csv(sentences: Sentences) -> str:
    text = io.StringIO()
    rows = ((number, *pair) for number, sentence in enumerate(sentences) for pair in sentence)
    csv.writer(text).writerows([("sentence_id", "word", "tag"), *rows])
    return text.getvalue()


def _hub(sentences: Sentences) -> str:
    records = ({"tokens": [w for w, _ in s], "pos_tags": [t for _, t in s]} for s in sentences)
    return "".join(json.dumps(record) + "\n" for record in records)


LAYOUTS: dict[str, Layout] = {
    "CSV": _csv,
    "TEI": _rows(
        lambda i, word, tag: f"<w pos={quoteattr(tag)}>{escape(word)}</w>\n",
        "<s>\n{}</s>\n",
        "<TEI>\n{}</TEI>\n",
    ),
    "TIGER": _rows(
        lambda i, word, tag: f'<t id="t{i}" word={quoteattr(word)} pos={quoteattr(tag)}/>\n',
        "<s><graph><terminals>\n{}</terminals></graph></s>\n",
        "<corpus>\n{}</corpus>\n",
    ),
    "NEGRA export": _rows(
        lambda i, word, tag: f"{word}\t\t{tag}\t--\t--\t0\n", "#BOS 1\n{}#EOS 1\n"
    ),
    "CoNLL-U Plus": _rows(
        lambda i, word, tag: f"{i}\t{word}\t{tag}\n", file="# global.columns = ID FORM UPOS\n{}"
    ),
    "CoNLL-2012": _rows(
        lambda i, word, tag: f"a 0 {i - 1} {word} {tag} * - - - - * -\n",
        file="#begin document (a); part 000\n{}#end document\n",
    ),
    "JSON Lines": _hub,
    "a word a line": _rows(lambda i, word, tag: f"{word}/{tag}\n"),
}
