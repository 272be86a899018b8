"""Writes the tokeniser's table of characters from Unicode's properties: build_characters.py FILE

The table is part of the model format, so that a model splits alike under every Python. It may
take in new characters, but those that it has must keep their kind.
"""

import json
import sys
import unicodedata
from itertools import groupby
from pathlib import Path

import regex

# In the order of `Kind` in kernels/text/characters.pxd. The last that fits decides.
KINDS = {
    "SYMBOL": r"(?s:.)",
    "PUNCTUATION": r"\p{P}",
    "CURRENCY": r"\p{Sc}",
    "DASH": r"\p{Pd}",
    "COMMA": r"\p{Terminal_Punctuation}",
    "INSIDE": r"[\p{Word_Break=MidLetter}--\p{Terminal_Punctuation}]|·",
    "OPENER": r"\p{Ps}",
    "CLOSER": r"\p{Pe}",
    "QUOTE": r"[\p{Quotation_Mark}--\p{Ps}--\p{Pe}]|ʼ",
    "FINAL_QUOTE": r"[\p{Quotation_Mark}&&\p{Pf}]",
    "STOP": r"\p{Sentence_Terminal}|…",
    "EMOJI": r"[\p{Extended_Pictographic}--\p{P}]",
    "FLAG": r"\p{Regional_Indicator}",
    "NUMERAL": r"\p{N}",
    "DIGIT": r"\p{Nd}",
    "LETTER": r"[\p{L}\p{Word_Break=Hebrew_Letter}[\p{Word_Break=ALetter}&&\p{Hebrew}]--ʼ]",
    "LOWER": r"[\p{L}&&\p{Lowercase}]",
    "UPPER": r"[\p{L}&&[\p{Uppercase}\p{Lt}]]",
    "UNSPACED": r"[[\p{L}\p{Nl}]&&[\p{lb=SA}\p{lb=CJ}\p{Han}\p{Hira}\p{Kana}\p{Yi}]]",
    "MARK": r"[\p{M}\p{Cf}\p{Emoji_Modifier}\p{Word_Break=Extend}]",
    "SPACE": r"[\p{White_Space}\x1c-\x1f\u200b\ufeff]",
    "BREAK": r"[\p{Zl}\p{Zp}]",
}
# What is looked up as what, besides case and accents.
ALIKE = dict(zip("’‘ʼ´“”‐‑İıς", "'" * 4 + '"' * 2 + "--iiσ", strict=True))
MARK_WEIGHT = 0x9E3B
# What cannot be seen has a script of its own, as in kernels/text/characters.pxd.
INVISIBLE = r"[[\p{Default_Ignorable_Code_Point}\p{Cc}\u2800\ufff9-\ufffb]--\p{White_Space}]"
INVISIBLE_SCRIPT = 255


def kinds(every: str) -> list[int]:
    found = [0] * len(every)
    for kind, pattern in enumerate(KINDS.values()):
        for run in regex.finditer(f"(?:{pattern})+", every, regex.V1):
            found[run.start() : run.end()] = [kind] * len(run[0])
    return found


def scripts(every: str) -> list[int]:
    """Each letter's, numbered in the order in which they come. 0 is none, or any."""
    names = regex._regex_core.PROPERTIES["SCRIPT"][1]
    codes = {number: name for name, number in names.items()}
    patterns = (
        rf"[\p{{Script={name}}}--\p{{Zyyy}}--\p{{Zinh}}--\p{{Zzzz}}]+" for name in codes.values()
    )
    runs = [[run.span() for run in regex.finditer(x, every, regex.V1)] for x in patterns]
    found = [0] * len(every)
    for number, spans in enumerate(sorted(filter(None, runs)), 1):
        for start, end in spans:
            found[start:end] = [number] * (end - start)
    for character in regex.finditer(INVISIBLE, every, regex.V1):
        found[character.start()] = INVISIBLE_SCRIPT
    return found


def value(letter: str) -> int:
    """A composed letter is worth as much as its base and its marks together."""
    if letter in ALIKE:
        return ord(ALIKE[letter])
    if unicodedata.category(letter) == "Cf":
        return 0
    if unicodedata.category(letter).startswith("M"):
        return MARK_WEIGHT * sum(map(ord, unicodedata.normalize("NFD", letter))) % 2**28
    base, *marks = unicodedata.normalize("NFD", letter.lower())
    if not all(unicodedata.category(mark).startswith("M") for mark in marks):
        return ord(letter)
    return ord(ALIKE.get(base, base)) + sum(map(value, marks))


def as_runs(numbers: list[int]) -> list[int]:
    return [x for number, run in groupby(numbers) for x in (number, len(list(run)))]


def main(target: Path) -> None:
    every = "".join(map(chr, range(sys.maxunicode + 1)))
    values = [(code, value(every[code])) for code in range(0x10000)]
    tables = {
        "kinds": as_runs(kinds(every)),
        "scripts": as_runs(scripts(every)),
        "values": [x for pair in values if pair[0] != pair[1] for x in pair],
    }
    lines = (f'"{name}":{json.dumps(table, separators=",:")}' for name, table in tables.items())
    target.write_text("{" + ",\n".join(lines) + "}\n", "ascii")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
