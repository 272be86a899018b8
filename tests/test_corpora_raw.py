"""The accuracy that hmmtag promises from raw text, on public corpora."""

import re

import pytest
from pytest import approx

from tests.figures import at_least
from tests.support import corpus, run, treebank, udeval, udvalidate


def paragraphs_of(path):
    """A treebank's text, with a line for each paragraph."""
    text, in_range_to = "", 0
    for line in path.read_text("utf-8").split("\n"):
        if line.startswith(("# newpar", "# newdoc")):
            text += "\n"
        id, *cells = line.split("\t")
        if not line:
            in_range_to = 0
        elif re.fullmatch(r"\d+-\d+", id) or (id.isdigit() and int(id) > in_range_to):
            in_range_to = int(id.rpartition("-")[2])
            text += cells[0] + " " * ("SpaceAfter=No" not in cells[-1])
    return text


def from_raw_text(model, gold):
    """By `udeval`, which `score --raw` must agree with."""
    asked = "-m", model, "--lemmas"
    run(
        "tag",
        *asked,
        "--from",
        "text",
        "--to",
        "conllu",
        "-o",
        "out.conllu",
        input=paragraphs_of(gold),
    )
    official = {name: score.f1 for name, score in udeval(gold, "out.conllu").items()}
    names = "Tokens", "Sentences", "Words", "UPOS", "Lemmas"
    ours = run("score", *asked, gold, "--raw", "--json").json["raw"]
    assert list(ours.values()) == approx([official[name] for name in names], abs=1e-12)
    return official


@pytest.mark.parametrize(
    ("language", "floors"),
    [
        ("en", (99.2, 88, 94.8, 96.3)),
        ("fr", (99.4, 84, 97.2, 97.9)),
        ("hu", (99.7, 97, 93.7, 92.7)),
        ("tr", (97.6, 96.5, 91.2, 90.3)),
        ("vi", (91.3, 98, 82.5, 90.3)),
        ("wo", (99.1, 93, 92.7, 94.4)),
        ("zh", (84.5, 98, 74.3, 84.2)),
    ],
)
def test_from_raw_text(language, floors):
    train = treebank(language, "dev" if language == "zh" else "train")
    run("train", train, "-o", "m.json")
    official = from_raw_text("m.json", treebank(language, "test"))
    for measure, least in zip(("Words", "Sentences", "UPOS", "Lemmas"), floors, strict=True):
        at_least(
            least, 100 * official[measure], f"{train.parent.name[3:]} from raw text, {measure}"
        )
    if language in ("en", "fr"):
        udvalidate("out.conllu", language)


def test_the_bundled_model_splits_other_english():
    official = from_raw_text("english", corpus("other-domain/*/en_gum-ud-dev.conllu"))
    for measure, least in (("Words", 99.65), ("Sentences", 93.2)):
        at_least(least, 100 * official[measure], f"the bundled model on GUM's dev text, {measure}")


def test_what_french_and_hungarian_teach():
    run("train", treebank("fr", "train"), "-o", "fr.json")
    tagged = run("tag", "-m", "fr.json", input="Il parle du chat au voisin.").out
    assert "du/ADP+DET" in tagged and "au/ADP+DET" in tagged
    assert (
        run("tag", "-m", "fr.json", input="10\u202f000 habitants").out
        == "10\u202f000/NUM habitants/NOUN\n"
    )
    assert "1-2" not in run("tag", "-m", "fr.json", "--to", "conllu", input="L'eau est froide.").out

    run("train", treebank("hu", "train"), "-o", "hu.json")
    text = "A 47. versenyt 1873. május 3-án tartották."
    assert run("convert", "-m", "hu.json", "--to", "tokens", input=text).out == text[:-1] + " .\n"
