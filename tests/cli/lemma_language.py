"""A made-up language, and how to train on it and ask for its lemmas."""

from itertools import product

from tests.support import run, write

STEMS = ["".join(letters) for letters in product("bdgk", "aiou", "lmnr", "ao", "pt")]
NOUNS, VERBS = STEMS[::2], [f"{stem}er" for stem in STEMS[1::2]]
REGULAR = [
    *(f"{noun}/N/{noun} {noun}s/NS/{noun}" for noun in NOUNS),
    *(f"{verb}/V/{verb} {verb[:-2]}ons/VP/{verb}" for verb in VERBS),
]
# A form, its lemma and its class.
LISTED = [
    *(row for noun in NOUNS for row in [(noun, noun, "N;SG"), (f"{noun}s", noun, "N;PL")]),
    *(row for x in VERBS for row in [(x, x, "V;NFIN"), (f"{x[:-2]}ons", x, "V;PRS;PL")]),
    *[("zeep", "zoop", "N;PL"), ("zoop", "zoop", "N;SG"), ("zeep", "zaper", "V;PRS;PL")],
    *[("zut", "zaper", "V;PST"), ("Zeems", "Zoom", "N;PL")],
]


def table(sentences):
    """From sentences of word/tag/lemma."""
    rows = "\n\n".join(sentences).replace(" ", "\n").replace("/", "\t")
    return f"word\ttag\tlemma\n{rows}\n"


def train(sentences, *options):
    return run("train", write("corpus.tsv", table(sentences)), *options, "-o", "m.json")


def lemmas(text):
    """Of words that are held to their tags."""
    asked = "-m", "m.json", "--from", "slash", "--keep-tags", "--lemmas", "--to", "jsonl"
    return " ".join(run("tag", *asked, input=text).json["lemmas"])


def dictionary(line="{0}\t{1}\t{2}\n", head="word\tlemma\tclass\n", rows=LISTED):
    return write("d.tsv", head + "".join(line.format(*row) for row in rows))
