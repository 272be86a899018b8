"""Writes WordNet's words and their inflections for --dictionary: wordnet_dictionary.py FOLDER

FOLDER holds WordNet 3.0's database, as /usr/share/wordnet does in Debian's wordnet-base.
"""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

PARTS_OF_SPEECH = {"1": "noun", "2": "verb", "3": "adj", "4": "adv", "5": "adj"}  # In sense keys.
# How common each form is beside its lemma, very roughly.
SHARES = {"-s": 0.3, "-ed": 0.6, "-ing": 0.3, "-er": 0.1, "-est": 0.1}
SENSE_COUNT = 0.5  # What a sense counts for, beside its uses in WordNet's tagged texts.
LEVELS = 50, 70, 85, 92  # Percent of a word's uses.
LONGEST_GRADED = 7  # Longer adjectives take "more" and "most".


def lemmas(folder: Path) -> Counter[tuple[str, str]]:
    """Each word and part of speech, with a guess at how common it is."""
    counts = Counter[tuple[str, str]]()
    for part in dict.fromkeys(PARTS_OF_SPEECH.values()):
        for line in (folder / f"data.{part}").read_text("ascii").splitlines():
            if not line.startswith(" "):  # Those that do are the licence.
                _, _, _, size, *cells = line.split()
                for word in cells[: 2 * int(size, 16) : 2]:
                    counts[word.partition("(")[0], part] += SENSE_COUNT
    for line in (folder / "cntlist.rev").read_text("ascii").splitlines():
        key, _, uses = line.split()
        word, _, sense = key.partition("%")
        if (word, PARTS_OF_SPEECH[sense[0]]) in counts:
            counts[word, PARTS_OF_SPEECH[sense[0]]] += int(uses)
    return Counter({key: count for key, count in counts.items() if "_" not in key[0]})


def regular(word: str, ending: str) -> str:
    if ending == "ing":
        return re.sub("(?<=.[^eyo])e$", "", re.sub("ie$", "y", word)) + ending
    if re.search("[^aeiou]y$", word):
        return word[:-1] + ("ies" if ending == "s" else f"i{ending}")
    if ending == "s":
        return word + ("es" if re.search("([sxz]|[cs]h|^[dg]o)$", word) else "s")
    return word.removesuffix("e") + ending


def endings_of(word: str, part: str) -> list[str]:
    if part == "adj":
        return ["er", "est"] if word.islower() and len(word) <= LONGEST_GRADED else []
    return {"noun": ["s"], "verb": ["s", "ed", "ing"], "adv": []}[part]


def irregular(folder: Path) -> Iterator[tuple[str, str, str, str]]:
    """Each form, with its lemma, its part of speech and the ending that it stands for."""
    for part in ("noun", "verb", "adj"):
        for line in (folder / f"{part}.exc").read_text("ascii").splitlines():
            form, *bases = line.split()
            if part == "verb":
                ending = "ing" if form.endswith("ing") else "s" if form.endswith("s") else "ed"
            else:
                ending = "s" if part == "noun" else "est" if form.endswith("st") else "er"
            yield from ((form, base, part, ending) for base in bases if base != form)


def wordnet_classes(folder: Path) -> dict[str, list[str]]:
    """Classes such as noun, noun-s and verb-ing, and verb-s>70% where that use has such a share."""
    counts, forms = lemmas(folder), defaultdict(Counter)
    for (word, part), count in counts.items():
        forms[word][part] += count
        for ending in endings_of(word, part):
            forms[regular(word, ending)][f"{part}-{ending}"] += count * SHARES[f"-{ending}"]
    for form, word, part, ending in irregular(folder):
        if "_" not in form:
            count = max(counts[word, part], SENSE_COUNT)
            forms[form][f"{part}-{ending}"] += count * SHARES[f"-{ending}"]

    classes = {}
    for form, uses in sorted(forms.items()):
        ((commonest, count),) = uses.most_common(1)
        reached = [level for level in LEVELS if 100 * count >= level * uses.total()]
        classes[form] = sorted(uses) + [f"{commonest}>{x}%" for x in reached if len(uses) > 1]
    return classes


if __name__ == "__main__":
    for word, names in wordnet_classes(Path(sys.argv[1])).items():
        print(word, *names, sep="\t")
