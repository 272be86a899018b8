"""Gathers English for the teacher: english_sentences.py TREEBANK ARCHIVES WORDNET OUT [TEST]...

OUT gets a line of JSON for each sentence, with its `source` and its `words` as the treebank would
split them. Some sources give away whether one word is a verb or a noun. That is its `hint`: the
word's place, its class, and whether the same spelling could have been the other. The science keeps
the words and the `xpos` that its annotators gave it.

A sentence that overlaps one of the TEST files, which are in CoNLL-U, is left out.
"""

import json
import random
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

from english_texts import GENRES, STAND_INS, Paragraph, anonymous, cleaned, craft_articles, examples
from wordnet_dictionary import lemmas, regular

import hmmtag

LONGEST = 100  # Words. A longer sentence is nearly always a list.
OVERLAP = 8  # Words in a row. Shorter runs recur by chance.
# So that no genre drowns the others. The rest are taken whole.
MOST_WORDS = {
    "tweets": 170_000,
    "forums": 50_000,
    "reviews": 130_000,
    "wikipedia": 220_000,
    "news": 50_000,
    "policies": 70_000,
    "proposals": 90_000,
    "fiction": 170_000,
    "clinical": 110_000,
    "reports": 80_000,
    "support": 30_000,
}


def word_rows(text: str) -> Iterator[list[list[str]]]:
    """The cells of each word, sentence by sentence. Multiword tokens and comments are left out."""
    for block in text.split("\n\n"):
        rows = (line.split("\t") for line in block.split("\n"))
        if words := [row for row in rows if row[0].isdigit()]:
            yield words


def runs(words: list[str]) -> set[tuple[str, ...]]:
    """Of letters alone, in lower case, since corpora differ in how they split the rest."""
    plain = [word.lower() for word in words if word.isalpha()]
    return {tuple(plain[i : i + OVERLAP]) for i in range(len(plain) - OVERLAP + 1)}


def runs_of_tests(tests: Iterable[Path]) -> set[tuple[str, ...]]:
    found = set()
    for test in tests:
        for rows in word_rows(test.read_text("utf-8")):
            found |= runs([row[1] for row in rows])
    return found


def is_private(word: str) -> bool:
    """Whether it is an address or a piece of one. Some people type a space after a handle's @."""
    is_suspect = anonymous(word) != word or "@" in word or "://" in word
    return is_suspect and word not in STAND_INS


def hint(paragraph: Paragraph, words: list[str], listed: set[tuple[str, str]]) -> list | None:
    words = [word.lower() for word in words]
    if paragraph.is_command:
        # "Open files" is a command here, though "Open files are listed" would not be.
        has_subject = {"is", "are", "can", "will", "should", ":"}.intersection(words[1:4])
        is_verb = (words[0], "verb") in listed and (words[0], "adv") not in listed
        return [0, "verb", (words[0], "noun") in listed] if is_verb and not has_subject else None
    if paragraph.part not in ("verb", "noun"):
        return None

    lemma_of = {form: x for x in paragraph.shows for form in (x, regular(x, "s"))}
    places = [place for place, word in enumerate(words) if word in lemma_of]
    if len(places) != 1:
        return None
    lemma = lemma_of[words[places[0]]]
    return [places[0], paragraph.part, {(lemma, "noun"), (lemma, "verb")} <= listed]


def split(
    paragraphs: Iterable[Paragraph], model: hmmtag.Model, listed: set[tuple[str, str]]
) -> Iterator[dict]:
    for paragraph in paragraphs:
        for number, sentence in enumerate(model.annotate(paragraph.text)):
            words = [word.text for word in sentence]
            yield {"words": words, "hint": None if number else hint(paragraph, words, listed)}


def annotated_science(archives: Path) -> Iterator[dict]:
    for article in craft_articles(archives):
        for rows in word_rows(article):
            yield {"words": [x[1] for x in rows], "hint": None, "xpos": [x[4] for x in rows]}


def sources(treebank: Path, archives: Path, wordnet: Path) -> dict[str, Iterator[dict]]:
    """The sentences of each. One that is too long to take whole comes in a random order."""
    texts = {name: genre(archives) for name, genre in GENRES.items() if name != "science"}
    texts["examples"] = examples(wordnet)
    paragraphs = {name: list(cleaned(found)) for name, found in texts.items()}
    for name in MOST_WORDS:
        random.Random(0).shuffle(paragraphs[name])

    model, listed = hmmtag.train(hmmtag.read(treebank)), set(lemmas(wordnet))
    sentences = {name: split(found, model, listed) for name, found in paragraphs.items()}
    return sentences | {"science": annotated_science(archives)}


def main(treebank: Path, archives: Path, wordnet: Path, target: Path, *tests: Path) -> None:
    tested, seen, lines = runs_of_tests(tests), set(), []
    for source, records in sources(treebank, archives, wordnet).items():
        size = overlapping = 0
        for record in records:
            words = record["words"]
            if not 1 < len(words) <= LONGEST or tuple(words) in seen or any(map(is_private, words)):
                continue
            if runs(words) & tested:
                overlapping += 1
                continue
            seen.add(tuple(words))
            lines.append(json.dumps({"source": source, **record}) + "\n")
            size += len(words)
            if size >= MOST_WORDS.get(source, sys.maxsize):
                break
        print(f"{source}: {size:,} words; {overlapping} sentences overlap a test", file=sys.stderr)
    target.write_text("".join(lines), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
