"""Gathers everyday English for the teacher to label: english_texts.py TREEBANK ARCHIVES WORDNET OUT

OUT gets a line of JSON for each sentence, with its `source` and its `words` as the treebank would
split them. Some sources give away whether one word is a verb or a noun. That is its `hint`: the
word's place, its class, and whether the same spelling could have been the other.
"""

import json
import re
import sys
import tarfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from wordnet_dictionary import lemmas, regular

import hmmtag

LEAST_RATING = 0.6  # The share of raters who found a query well formed.
LONGEST = 120  # Words. A longer sentence is nearly always a list.


class Paragraph(NamedTuple):
    text: str
    shows: tuple[str, ...] = ()  # The lemmas of which it is an example,
    part: str = ""  # and their part of speech.
    is_command: bool = False


def lines_of(archive: Path, pattern: str) -> Iterator[str]:
    """Of the files whose names match, in the order of those names."""
    with tarfile.open(archive) as tar:
        files = {
            member.name: tar.extractfile(member).read()
            for member in tar
            if member.isfile() and re.search(pattern, member.name)
        }
    for name in sorted(files):
        yield from files[name].decode("utf-8-sig", "replace").splitlines()


def tatoeba(archives: Path) -> Iterator[Paragraph]:
    return map(Paragraph, lines_of(archives / "LASER.tar.gz", r"/tatoeba/v1/[^/]*-eng\.eng$"))


def articles(archives: Path) -> Iterator[Paragraph]:
    """The other reading levels retell the same articles."""
    archive = archives / "OneStopEnglishCorpus.tar.gz"
    return map(Paragraph, lines_of(archive, r"ReadingLevel/Adv-Txt/[^/]*\.txt$"))


def recipe_steps(archives: Path) -> Iterator[Paragraph]:
    for line in lines_of(archives / "public-domain-recipes.tar.gz", r"/content/.*\.md$"):
        if step := re.match(r"\s*\d+\.\s+(.+)", line):
            without_links = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", step[1])
            yield Paragraph(re.sub("[*_]", "", without_links), is_command=True)


def help_pages(archives: Path) -> Iterator[Paragraph]:
    """The descriptions of programs and of their examples, but for those with code in them."""
    for line in lines_of(archives / "tldr.tar.gz", r"/pages/.*\.md$"):
        if found := re.fullmatch(r"([->]) ([^`<\[]+?)(:?)", line):
            yield Paragraph(found[2] + "." * len(found[3]), is_command=found[1] == "-")


def questions(archives: Path) -> Iterator[Paragraph]:
    for line in lines_of(archives / "query-wellformedness.tar.gz", r"\.tsv$"):
        question, _, rating = line.rpartition("\t")
        if float(rating) >= LEAST_RATING:
            yield Paragraph(re.sub(r" (?=\?|'s\b|n't\b)", "", question))


def examples(wordnet: Path) -> Iterator[Paragraph]:
    for part in ("verb", "noun", "adj", "adv"):
        for line in (wordnet / f"data.{part}").read_text("ascii").splitlines():
            if not line.startswith(" "):  # Those that do are the licence.
                head, _, gloss = line.partition("|")
                _, _, _, size, *cells = head.split()
                shown = tuple(cells[: 2 * int(size, 16) : 2])
                yield from (Paragraph(x, shown, part) for x in re.findall('"([^"]+)"', gloss))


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


def main(treebank: Path, archives: Path, wordnet: Path, target: Path) -> None:
    model, listed = hmmtag.train(hmmtag.read(treebank)), set(lemmas(wordnet))
    sources = {x.__name__: x(archives) for x in (tatoeba, articles, recipe_steps, help_pages)}
    sources |= {"questions": questions(archives), "examples": examples(wordnet)}

    seen, records = set(), []
    for source, paragraphs in sources.items():
        for paragraph in paragraphs:
            text = " ".join(paragraph.text.split())
            if " " not in text or re.search("[@\ufffd]", text):  # No address gets into the model.
                continue
            for number, sentence in enumerate(model.annotate(text)):
                words = [word.text for word in sentence]
                if len(words) <= LONGEST and tuple(words) not in seen:
                    seen.add(tuple(words))
                    given = None if number else hint(paragraph, words, listed)
                    records.append({"source": source, "words": words, "hint": given})
    target.write_text("".join(json.dumps(record) + "\n" for record in records), "utf-8")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
