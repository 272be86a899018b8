"""Readies the bundled model's text: hides its addresses, mends its labels, and restates some of it.

A record has a sentence's `words`, `upos` and `xpos`, and the name of its `source`.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from random import Random

from english_texts import STAND_INS
from wordnet_dictionary import regular

HANDLE, HASHTAG = "@user", "#topic"
# Beside those of raw text, since a word may be only a piece of an address, as "name@host" is.
PRIVATE_WORDS = {
    HASHTAG: r"^#\w*[^\W\d]\w*$",
    "https://example.com": r"\w\?\w+=",
    "name@example.com": r"\w\.*@\w",
    "192.0.2.1": r"^\d{1,3}(\.\d{1,3}){3}\b",
}
# Laughter and cries, however far they are drawn out.
CRY = (
    r"(?i)(?=...)((b|bw|mw)?a*(h+a+){2,}h*|(h+e+){2,}h*|l+o+l[olz]*|lmf?a+o+|rofl|omf?g+|wtf|smh"
    r"|[aou]+h+|a+w{2,}|e+w+|h*m{3,}|h+m+|u+m{2,}|u+g+h+|a+r+g+h+|y+a+y+|w+o+w+|o{2,}ps)"
)
# The treebank has next to none of these, so the teacher's labels of them are mostly noise.
CERTAIN = {
    HANDLE: ("PROPN", "NNP"),
    HASHTAG: ("PROPN", "NNP"),
    r"(https://|name@)?example\.com": ("PROPN", "ADD"),
    CRY: ("INTJ", "UH"),
}
# Help pages teach that "file", "list" and their like are nouns wherever they stand.
SHARES_KEPT = {"help_pages": 0.5}
RETWEET, RETWEETS_KEPT = ["RT", HANDLE, ":"], 0.1  # The rest lose those words.

KEYS = "words", "upos", "xpos"
PRONOUNS = ("They", "He"), ("We", "She"), ("I", "It")
COMMA, AND = (",", "PUNCT", ","), ("and", "CCONJ", "CC")
# What follows each verb of a list but the last.
LISTS = [[AND]], [[COMMA], [AND]], [[COMMA], [COMMA, AND]], [[COMMA], [COMMA], [AND]]
NOTE = re.compile(r"(DT|PRP\$) (NNS? )+VBD")
LONGEST_COMMAND, LONGEST_NOTE = 11, 26
MOST_NOTES = 6  # For each noun.
DRAWS = 3  # For each cry.

Word = tuple[str, str, str]  # With its two tags.


@cache
def anonymous(word: str) -> str:
    """A stand-in for the whole word, if it has a handle, a hashtag or an address in it."""
    for stand_in, pattern in (*PRIVATE_WORDS.items(), *STAND_INS.items()):
        if re.search(pattern, word.lstrip("."), re.IGNORECASE):
            return stand_in
    return word


def anonymous_treebank(conllu: str) -> str:
    """In the forms and the lemmas, and to match them in each sentence's text."""
    return "\n\n".join(map(_anonymous_sentence, conllu.split("\n\n")))


def _anonymous_sentence(block: str) -> str:
    rows = [line.split("\t") for line in block.split("\n")]
    hidden = {}
    for row in rows:
        if len(row) > 2:
            if anonymous(row[1]) != row[1]:
                hidden[row[1]] = anonymous(row[1])
                row[1] = row[2] = anonymous(row[1])
            elif anonymous(row[2]) != row[2]:
                row[2] = row[1]
    lines = ["\t".join(row) for row in rows]
    if hidden:
        real = re.compile("|".join(map(re.escape, sorted(hidden, key=len, reverse=True))))
        lines = [real.sub(lambda x: hidden[x[0]], x) if x[:1] == "#" else x for x in lines]
    return "\n".join(lines)


@cache
def _certain_tags(word: str) -> tuple[str, str] | None:
    return next((tags for pattern, tags in CERTAIN.items() if re.fullmatch(pattern, word)), None)


def mended(record: dict) -> dict:
    """In science, what looks like a cry is the name of a gene."""
    words = list(map(anonymous, record["words"]))
    tags = zip(record["upos"], record["xpos"], strict=True)
    if record.get("source") != "science":
        tags = (_certain_tags(word) or own for word, own in zip(words, tags, strict=True))
    upos, xpos = map(list, zip(*tags, strict=True))
    return record | {"words": words, "upos": upos, "xpos": xpos}


def weighed(records: list[dict]) -> Iterator[dict]:
    """With less of what is commoner in these texts than in English."""
    random = Random(0)
    for record in records:
        is_forwarded = record["words"][: len(RETWEET)] == RETWEET != record["words"]
        if is_forwarded and random.random() >= RETWEETS_KEPT:
            yield record | {key: record[key][len(RETWEET) :] for key in KEYS}
        elif random.random() < SHARES_KEPT.get(record.get("source"), 1):
            yield record


def restated(records: list[dict]) -> list[dict]:
    """Kinds of sentence that are common in life and rare in the texts."""
    commands, random = _simple_commands(records), Random(0)
    return [
        *statements(commands),
        *lists_of_verbs(commands, random),
        *notes(records),
        *drawn_out(records, random),
    ]


def _opened(opening: list[Word], record: dict) -> dict:
    """With these words and their tags in place of its first."""
    parts = zip(KEYS, zip(*opening, strict=True), strict=True)
    sentence = {key: [*part, *record[key][1:]] for key, part in parts}
    sentence["words"][0] = sentence["words"][0].capitalize()
    return sentence


def _simple_commands(records: list[dict]) -> dict[str, list[dict]]:
    """A few for each verb. They have many verbs that the texts otherwise show only as nouns."""
    found = defaultdict[str, list[dict]](list)
    for record in records:
        verb, xpos = record["words"][0].lower(), record["xpos"]
        is_command = (record["upos"][0], xpos[0]) == ("VERB", "VB")
        is_simple = verb.isalpha() and "VB" not in xpos[1:] and len(xpos) <= LONGEST_COMMAND
        if is_command and is_simple and verb not in ("be", "have"):
            found[verb].append(record)
    return {verb: own[: len(PRONOUNS)] for verb, own in found.items()}


def _verb(base: str, xpos: str) -> Word:
    return regular(base, "s") if xpos == "VBZ" else base, "VERB", xpos


def statements(commands: dict[str, list[dict]]) -> Iterator[dict]:
    """From "Sort the mail", "They sort the mail" and "He sorts the mail"."""
    for verb, records in commands.items():
        for pronouns, record in zip(PRONOUNS, records, strict=False):
            for pronoun, xpos in zip(pronouns, ("VBP", "VBZ"), strict=True):
                yield _opened([(pronoun, "PRON", "PRP"), _verb(verb, xpos)], record)


def lists_of_verbs(commands: dict[str, list[dict]], random: Random) -> Iterator[dict]:
    """From "Sort the mail", "Open, read and sort the mail", and the same as statements."""
    verbs = list(commands)
    for verb, records in commands.items():
        subjects = [], *([(x, "PRON", "PRP")] for x in random.choice(PRONOUNS))
        for record, subject, xpos in zip(records, subjects, ("VB", "VBP", "VBZ"), strict=False):
            opening = list(subject)
            for gap in random.choice(LISTS):
                opening += [_verb(random.choice(verbs), xpos), *gap]
            yield _opened([*opening, _verb(verb, xpos)], record)


def notes(records: list[dict]) -> Iterator[dict]:
    """From "The parcel came late", "Parcel came late", as people write in reviews and notes.

    The texts otherwise show few capitalised subjects but names. Only the past tense is taken,
    since "Water plants" is more often a command.
    """
    made = Counter[str]()
    for record in records:
        if NOTE.match(" ".join(record["xpos"])) and len(record["words"]) <= LONGEST_NOTE:
            rest = {key: record[key][1:] for key in KEYS}
            noun, upos, xpos = (rest[key][0] for key in KEYS)
            made[noun] += 1
            if upos == "NOUN" and noun.islower() and made[noun] <= MOST_NOTES:
                yield _opened([(noun, upos, xpos)], rest)


def drawn_out(records: list[dict], random: Random) -> Iterator[dict]:
    """From "haha", "hahahaha" and "hahaaa", since the guesser learns only from rare words."""
    for record in records:
        words = record["words"]
        for place, word in enumerate(words):
            if record["xpos"][place] == "UH" and re.fullmatch(CRY, word):
                for longer in dict.fromkeys(_lengthened(word, random) for _ in range(DRAWS)):
                    if re.fullmatch(CRY, longer):
                        yield record | {"words": [*words[:place], longer, *words[place + 1 :]]}


def _lengthened(word: str, random: Random) -> str:
    """With a letter or two repeated."""
    end = random.randint(2, len(word))
    again = word[end - random.randint(1, 2) : end] * random.randint(1, 4)
    return word[:end] + (again if word.isupper() else again.lower()) + word[end:]
