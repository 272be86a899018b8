"""Makes a check of lemmas from Alan Beale's 2of12id list. Nothing may learn from it."""

import re
from collections import defaultdict

UPOS = {"N": "NOUN", "V": "VERB", "A": "ADJ"}
# The XPOS of the lemma and of each group of forms, by the number of those groups.
XPOS = {
    "N": {0: "NN", 1: "NN NNS"},
    "V": {3: "VB VBD VBG VBZ", 4: "VB VBD VBN VBG VBZ"},
    "A": {0: "JJ", 2: "JJ JJR JJS"},
}


def inflections(listing: str) -> str:
    """A tenth of its entries, as rows of a form, its tags and each lemma that would be right.

    An entry is such as "abide V: abode (abided)  abiding  abides". A sign marks a doubtful word.
    """
    lemmas = defaultdict(set)
    for lemma, part, rest in re.findall(r"(?m)^([a-z]+) ([NVA]): *(.*?)\s*?$", listing):
        groups = re.split("  +", re.sub(r" ?\{.*?\}", "", rest)) if rest else []
        tags = XPOS[part].get(len(groups), "").split()
        for xpos, group in zip(tags, [lemma, *groups], strict=False):
            for form in re.findall(r"(?<![^ (])[a-z]+(?![^ )])", group):
                lemmas[form, UPOS[part], xpos].add(lemma)

    rows = [
        (*key, "|".join(sorted(right)))
        for key, right in lemmas.items()
        if any(sum(lemma.encode()) % 10 == 0 for lemma in right)
    ]
    return "".join("\t".join(row) + "\n" for row in [("form", "upos", "xpos", "lemmas"), *rows])
