"""The bundled model on each genre that has gold tags: genres.py CORPORA FOLDER

It writes FOLDER/genres.md. If SPACY_PYTHON names a Python that has spaCy and en_core_web_sm,
that model tags the same words.
"""

import json
import os
import re
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import hmmtag

Sentences = list[list[str]]


def same(word: str, gold: str, tag: str) -> bool | None:
    return tag == gold


def same_in_tweet(word: str, gold: str, tag: str) -> bool | None:
    """Tweebank tags handles, hashtags and URLs by customs of its own, so they are left out."""
    return None if gold == "X" or re.match(r"[@#].|URL\d", word) else tag == gold


def same_verbhood(word: str, gold: str, tag: str) -> bool | None:
    """One word in each sentence is marked, as a verb or not."""
    return None if gold == "_" else tag.startswith(("VB", "MD")) == (gold == "VERB")


class Genre(NamedTuple):
    title: str
    path: str  # Under CORPORA.
    field: str = "upos"
    column: int = 3  # Of the gold tags.
    judge: Callable[[str, str, str], bool | None] = same  # None for a word that is not scored.

    def read(self, corpora: Path) -> tuple[Sentences, Sentences]:
        """The words, and their gold tags."""
        words, gold = [], []
        for block in (corpora / self.path).read_text("utf-8").split("\n\n"):
            if rows := [line.split("\t") for line in re.findall(r"(?m)^\d+\t.*", block)]:
                words.append([row[1] for row in rows])
                gold.append([row[self.column] for row in rows])
        return words, gold

    def percent(self, words: Sentences, gold: Sentences, tags: Sentences) -> float:
        verdicts = (
            self.judge(*word)
            for sentence in zip(words, gold, tags, strict=True)
            for word in zip(*sentence, strict=True)
        )
        return 100 * fmean(verdict for verdict in verdicts if verdict is not None)

    def ours(self, words: Sentences, review: bool) -> Sentences:
        tagged = hmmtag.load().tag_sents(words, field=self.field, review=review)
        return [[tag for _, tag in sentence] for sentence in tagged]

    def spacys(self, words: Sentences, python: str) -> Sentences:
        command = python, Path(__file__).with_name("spacy_tags.py"), self.field
        tags: Sentences = json.loads(
            subprocess.check_output(command, input=json.dumps(words).encode())
        )
        return tags


EWT = "ud/UD_English-EWT/en_ewt-ud-test.conllu"
GUM = "other-domain/UD_English-GUM/en_gum-ud-dev.conllu"
GENRES = {
    "web": Genre("web: English-EWT test, UPOS", EWT),
    "web-xpos": Genre("the same, XPOS", EWT, "xpos", 4),
    "mixed": Genre("talk, fiction, news and more: GUM dev, UPOS", GUM),
    "mixed-xpos": Genre("the same, XPOS", GUM, "xpos", 4),
    "tweets": Genre(
        "tweets: Tweebank dev, UPOS", "other-domain/tweets-dev.conllu", judge=same_in_tweet
    ),
    "science": Genre("science: CRAFT dev, XPOS†", "other-domain/science-dev.conllu", "xpos", 4),
    "noun-verb": Genre(
        "hard cases: Noun-Verb dev", "english-checks/noun-verb-dev.conll", "xpos", 3, same_verbhood
    ),
}


def main(corpora: Path, folder: Path) -> None:
    from benchmarks.tables import markdown

    python, rows = os.environ.get("SPACY_PYTHON"), []
    for genre in GENRES.values():
        words, gold = genre.read(corpora)
        taggings = [genre.ours(words, review) for review in (False, True)]
        if python:
            taggings.append(genre.spacys(words, python))
        rows.append([genre.title, *(f"{genre.percent(words, gold, x):.2f}" for x in taggings)])
    headings = ["percent right", "by default", "`--review`"] + ["spaCy"] * bool(python)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "genres.md").write_text(markdown(headings, rows), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
