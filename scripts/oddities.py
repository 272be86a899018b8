"""Tags real text, and lists what looks odd, for a person to read. It needs the extra `oddities`.

No treebank's average shows an invented lemma or a sentence that is cut in two, but these lists do.
Many of their entries are right. A new seed gives new samples, and the same counts.
"""

import argparse
import random
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from english_texts import GENRES, STAND_INS, paragraphs
from simplemma import is_known

import hmmtag

TREEBANKS = {  # The file to learn from, and the one whose text is tagged.
    "fr": ("ud/UD_French-Sequoia/fr_sequoia-ud-{}.conllu", "train", "test"),
    "de": ("more-ud/UD_German-GSD/de_gsd-ud-{}.conllu", "dev", "test"),
    "ru": ("more-ud/UD_Russian-Taiga/ru_taiga-ud-{}.conllu", "dev", "test"),
}
SAMPLE = 20  # Entries of each kind from each genre.
CONTEXT = 40  # Characters on each side.
FEWEST_WORDS = 3


class Sentence(NamedTuple):
    paragraph: str
    words: list[str]
    tags: list[str]
    lemmas: list[str]
    starts: list[int]
    ends: list[int]

    def around(self, start: int, end: int, shown: str) -> str:
        """The paragraph near a span, with something else in the span's place."""
        before, after = self.paragraph[:start], self.paragraph[end:]
        return f"{before[-CONTEXT:]}{shown}{after[:CONTEXT]}"


class Tagged(NamedTuple):
    language: str
    paragraphs: list[list[Sentence]]

    def sentences(self) -> Iterator[Sentence]:
        return (sentence for paragraph in self.paragraphs for sentence in paragraph)


def treebank_text(path: Path) -> list[str]:
    """Its paragraphs. A file that marks none is one."""
    parts = re.split("(?m)^# new(?:doc|par)", path.read_text("utf-8"))
    return [" ".join(re.findall("(?m)^# text = (.*)", part)) for part in parts]


def tagged(genre: str, corpora: Path) -> Tagged:
    if genre in TREEBANKS:
        pattern, *parts = TREEBANKS[genre]
        training, test = (corpora / pattern.format(part) for part in parts)
        language, model, texts = genre, hmmtag.train(hmmtag.read(training)), treebank_text(test)
    else:
        language, model, texts = "en", hmmtag.load(), paragraphs(genre, corpora / "english-text")

    table = model.table(texts, ids=range(len(texts)), lemmas=True)
    columns = [table[name] for name in ("token", "upos", "lemma", "start", "end")]
    firsts = [row for row, number in enumerate(table["token_id"]) if number == 1]
    found = defaultdict(list)
    for first, last in pairwise([*firsts, len(table["token"])]):
        number = int(table["doc_id"][first])
        found[number].append(Sentence(texts[number], *(x[first:last] for x in columns)))
    return Tagged(language, list(found.values()))


def strange_lemmas(text: Tagged) -> list[str]:
    """Lemmas that are neither their word nor a word that simplemma knows, the commonest first.

    A long lemma for a word of a letter or two is listed even if it is known.
    """
    counts = Counter[tuple[str, str, str]]()
    for sentence in text.sentences():
        counts.update(zip(sentence.words, sentence.tags, sentence.lemmas, strict=True))
    return [
        f"{count}\t{word}\t{tag}\t{lemma}"
        for (word, tag, lemma), count in counts.most_common()
        if word.lower() != lemma.lower()
        and (len(word) < 3 < len(lemma) or not is_known(lemma, text.language))
    ]


def doubtful_breaks(text: Tagged) -> list[str]:
    """Sentence breaks after a stop that is not followed by a capital."""
    found = []
    for paragraph in text.paragraphs:
        for one, other in pairwise(paragraph):
            end, start = one.ends[-1], other.starts[0]
            opening = other.paragraph[start : other.ends[-1]].lstrip("\"'“‘„«([ ")
            is_plain = opening[:1].isupper() or other.words[0] in STAND_INS
            if one.words[-1].endswith(".") and not is_plain:
                found.append(one.around(end, start, " ‖ "))
    return found


def short_sentences(text: Tagged) -> list[str]:
    """Sentences of under three words, but for those that are a whole paragraph."""
    found = []
    for paragraph in text.paragraphs:
        for sentence in paragraph if len(paragraph) > 1 else ():
            words = [word for word in sentence.words if any(map(str.isalnum, word))]
            if len(words) < FEWEST_WORDS and not STAND_INS.keys() & words:
                shown = f"‖ {' '.join(sentence.words)} ‖"
                found.append(sentence.around(sentence.starts[0], sentence.ends[-1], shown))
    return found


def is_mixed(word: str) -> bool:
    if word.isalpha() or word in STAND_INS:
        return False
    is_number = re.fullmatch(r"\d+([.,:]\d+)*", word)
    is_word = re.fullmatch(r"[#'’]?[^\W\d_]+([-'’][^\W\d_]+)*['’]?", word)
    return any(map(str.isalnum, word)) and not (is_number or is_word)


def mixed_tokens(text: Tagged) -> list[str]:
    """Tokens that mix letters, digits and signs, each once, but for plain words and numbers."""
    found = {}
    for sentence in text.sentences():
        for place, word in enumerate(sentence.words):
            if word not in found and is_mixed(word):
                context = sentence.around(sentence.starts[place], sentence.ends[place], f"⟦{word}⟧")
                found[word] = f"{word}\t{sentence.tags[place]}\t{context}"
    return list(found.values())


CHECKS: dict[str, Callable[[Tagged], list[str]]] = {
    "lemmas": strange_lemmas,
    "breaks": doubtful_breaks,
    "short": short_sentences,
    "mixed": mixed_tokens,
}


def section(genre: str, check: str, entries: list[str], seed: int) -> str:
    """All the lemmas, and a sample of anything else."""
    shown = entries
    if check != "lemmas":
        shown = random.Random(seed).sample(entries, min(SAMPLE, len(entries)))
    return "\n".join([f"\n## {genre}: {len(shown)} of {len(entries)}\n", *shown, ""])


def row(name: str, cells: list) -> str:
    return f"{name:12}" + "".join(f"{cell:>10}" for cell in cells) + "\n"


def main() -> None:
    every_genre = [*GENRES, *TREEBANKS]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("out", type=Path, help="a folder for the lists")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--genres", nargs="+", choices=every_genre, default=every_genre)
    arguments = parser.parse_args()

    pages = {name: f"# {check.__doc__.splitlines()[0]}\n" for name, check in CHECKS.items()}
    pages["counts"] = row("genre", ["words", *CHECKS])
    for genre in arguments.genres:
        try:
            text = tagged(genre, arguments.corpora)
        except (OSError, hmmtag.InputError) as error:
            sys.exit(f"{error}\nhint: 'make corpora' fetches the treebanks")
        found = {name: check(text) for name, check in CHECKS.items()}
        for name, entries in found.items():
            pages[name] += section(genre, name, entries, arguments.seed)
        size = sum(len(sentence.words) for sentence in text.sentences())
        pages["counts"] += row(genre, [size, *map(len, found.values())])

    arguments.out.mkdir(parents=True, exist_ok=True)
    for name, page in pages.items():
        (arguments.out / f"{name}.txt").write_text(page, "utf-8")
    print(f"{pages['counts']}\nThe lists are in {arguments.out}.")


if __name__ == "__main__":
    main()
