"""Small treebanks as text: `|` parts tokens that touch, and `du=de+le` is a contraction."""

import re

import regex

import hmmtag
from tests.support import write

# White space, and whatever else cannot be seen.
BLANK = regex.compile(r"[\s\p{Default_Ignorable_Code_Point}\p{Cc}\u2800\ufff9-\ufffb]*")
TAGS = {"de": "ADP", "à": "ADP", "le": "DET", "l'": "DET", "il": "PRON", "parle": "VERB"}


def conllu(sentences, spaces=True, lemmas=True):
    lines = []
    for sentence in sentences:
        number = 0
        for token, gap in re.findall(r"([^ |]+)([ |]?)", sentence):
            token, _, expansion = token.replace("~", " ").partition("=")
            misc = "SpaceAfter=No" if gap == "|" and spaces else "_"
            words = expansion.split("+") if expansion else [token]
            if expansion:
                lines.append(
                    f"{number + 1}-{number + len(words)}\t{token}" + "\t_" * 7 + f"\t{misc}"
                )
            for word in words:
                number += 1
                tag = TAGS.get(word.lower(), "NOUN" if word[0].isalnum() else "PUNCT")
                lemma = word.lower().removesuffix("s") if lemmas else "_"
                rest = f"_\t_\t{int(number > 1)}\tdep\t_\t{'_' if expansion else misc}"
                lines.append(f"{number}\t{word}\t{lemma}\t{tag}\t{rest}")
        lines.append("")
    return "\n".join(lines) + "\n"


NOUNS = "chat chien livre jardin voisin village bateau cheval".split()
FRENCH = [
    sentence
    for first, second in zip(NOUNS, NOUNS[::-1], strict=True)
    for sentence in (
        f"Il parle du=de+le {first} au=à+le {second}|.",
        f"L'|eau de {first}s|, le {second}|.",
        f"Du=De+le {first} à 10~000 {second}s|.",
    )
] * 3


def trained(sentences, name="m.json", **options):
    hmmtag.train(hmmtag.read(write("train.conllu", conllu(sentences, **options)))).save(name)
    return name
