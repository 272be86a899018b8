"""Writes WordNet's words, inflections and lemmas for --dictionary: wordnet_dictionary.py FOLDER

FOLDER holds WordNet 3.0's database, as /usr/share/wordnet does in Debian's wordnet-base.
"""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from pathlib import Path

from hmmtag.corpus.lexicons.tagmaps import Analysis, TagDictionary

PARTS_OF_SPEECH = {"1": "noun", "2": "verb", "3": "adj", "4": "adv", "5": "adj"}  # In sense keys.
# How common each form is beside its lemma, very roughly.
SHARES = {"-s": 0.3, "-ed": 0.6, "-ing": 0.3, "-er": 0.1, "-est": 0.1}
SENSE_COUNT = 0.5  # What a sense counts for, beside its uses in WordNet's tagged texts.
LEVELS = 50, 70, 85, 92  # Percent of a word's uses.
LONGEST_GRADED = 7  # Longer adjectives take "more" and "most".

# WordNet lists no form that is spelt as its lemma, so it cannot say which verbs have such a past.
PREFIX = "(?:be|broad|cross|fore|in|mis|off|out|over|proof|lip|sight|re|sub|tele|type|un|under|up)"
UNCHANGED_PAST = re.compile(
    f"(?:.*-|{PREFIX})?(?:beat|bet|bid|burst|cast|come|cost|cut|hit|hurt|let|put|quit|read|rid|run"
    "|set|shed|shut|slit|split|spread|thrust|wed|wet)"
)
DOUBLES_ITS_END = re.compile("(?:qu|[^aeiouy])*[aeiou][bdgklmnprtvz]")  # One short syllable.
MAY_KEEP_ONE_L = re.compile(".*[aeiouy].*(?<!p)[aeiou]l")  # Traveled, but never compeled.

Use = tuple[str, str, str, str]  # A form, its lemma, its part of speech and its ending.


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


def irregular(folder: Path) -> Iterator[Use]:
    """The forms that WordNet lists, each with the ending that it stands for."""
    for part in ("noun", "verb", "adj", "adv"):
        for line in (folder / f"{part}.exc").read_text("ascii").splitlines():
            form, *bases = line.split()
            if part == "verb":
                ending = "ing" if form.endswith("ing") else "s" if form.endswith("s") else "ed"
            else:
                ending = "s" if part == "noun" else "est" if form.endswith("st") else "er"
            if "_" not in form:
                yield from ((form, base, part, ending) for base in bases if base != form)


def words_in_glosses(folder: Path) -> set[str]:
    """Those that come more than once, since the glosses have slips of spelling."""
    parts = dict.fromkeys(PARTS_OF_SPEECH.values())
    text = "".join((folder / f"data.{part}").read_text("ascii") for part in parts)
    counts = Counter(re.findall("[a-z]+", " ".join(re.findall(r"\| .*", text))))
    return {word for word, count in counts.items() if count > 1}


def by_rule(word: str, part: str, ending: str) -> list[str]:
    """The forms of a word for which WordNet lists none."""
    if ending == "ed" and UNCHANGED_PAST.fullmatch(word):
        return []
    if ending != "s" and DOUBLES_ITS_END.fullmatch(word):
        return [word + word[-1] + ending]
    if part == "noun" and word.endswith("man"):  # Spelling cannot tell firemen from humans.
        return [word.removesuffix("man") + "men", regular(word, ending)]
    return [regular(word, ending)]


def inflections(folder: Path, counts: Counter[tuple[str, str]]) -> set[Use]:
    uses = set(irregular(folder))
    listed = {use[1:] for use in uses if "'" not in use[0]}  # Ski'd does not rule out skied.
    wanted = [(word, part, ending) for word, part in counts for ending in endings_of(word, part)]
    uses |= {(form, *slot) for slot in wanted if slot not in listed for form in by_rule(*slot)}

    # Beside dreamt there is dreamed, but beside went no goed. A regular form is real if the glosses
    # use it and it can be nothing else: seed is a noun, and singed is from singe.
    others = {word for (word, part), n in counts.items() if part != "adj" and n > SENSE_COUNT}
    attested = words_in_glosses(folder) - others - {form for form, *_ in uses}
    for word, part, ending in wanted:
        form = regular(word, ending)
        is_rival_plural = part == "noun"  # Most nouns have both, as with cacti and cactuses.
        if form in attested or is_rival_plural or MAY_KEEP_ONE_L.fullmatch(word):
            uses.add((form, word, part, ending))
        if ending == "s" and word.endswith("o") and f"{word}es" in attested:
            uses.add((f"{word}es", word, part, ending))
        if ending == "ed" and UNCHANGED_PAST.fullmatch(word):
            uses.add((word, word, part, ending))
    return uses


def wordnet_classes(folder: Path) -> TagDictionary:
    """Classes such as noun, noun-s and verb-ing, and verb-s>70% where that use has such a share.

    Its `analyses` have the lemmas of each form, the commonest first.
    """
    counts = lemmas(folder)
    weights = {Analysis(word, word, part): count for (word, part), count in counts.items()}
    for form, word, part, ending in inflections(folder, counts):
        count = max(counts[word, part], SENSE_COUNT)
        weights[Analysis(form, word, f"{part}-{ending}")] = count * SHARES[f"-{ending}"]

    dictionary, forms = TagDictionary(), defaultdict(Counter)
    dictionary.analyses = sorted(weights, key=lambda x: (x.form, -weights[x], x))
    for analysis in dictionary.analyses:
        forms[analysis.form][analysis.word_class] += weights[analysis]
    for form, uses in forms.items():
        ((commonest, count),) = uses.most_common(1)
        reached = [level for level in LEVELS if 100 * count >= level * uses.total()]
        dictionary[form] = sorted(uses) + [f"{commonest}>{x}%" for x in reached if len(uses) > 1]
    return dictionary


def main(folder: Path) -> None:
    dictionary = wordnet_classes(folder)
    print("word", "lemma", "class", sep="\t")
    for form, analyses in groupby(dictionary.analyses, attrgetter("form")):
        for analysis in analyses:
            print(*analysis, sep="\t")
        if shares := [name for name in dictionary[form] if name.endswith("%")]:
            print(form, "_", *shares, sep="\t")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
