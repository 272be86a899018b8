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


def from_raw_text(model, gold, lemmas=True):
    """By `udeval`, which `score --raw` must agree with."""
    asked = "-m", model, *["--lemmas"] * lemmas
    run("tag", *asked, "--from", "text", "-o", "out.conllu", input=paragraphs_of(gold))
    official = {name: score.f1 for name, score in udeval(gold, "out.conllu").items()}
    names = "Tokens", "Sentences", "Words", "UPOS", *["Lemmas"] * lemmas
    ours = run("score", *asked, gold, "--raw", "--json").json["raw"]
    assert list(ours.values()) == approx([official[name] for name in names], abs=1e-12)
    return official


FLOORS = {
    "en": {"Words": 99.2, "Sentences": 89, "UPOS": 94.8, "Lemmas": 96.3},
    "fr": {"Words": 99.4, "Sentences": 86, "UPOS": 97.2, "Lemmas": 97.9},
    "ga": {"Sentences": 97.6, "Lemmas": 92},
    "he": {"Words": 89.5, "UPOS": 80},
    "hu": {"Words": 99.7, "Sentences": 97, "UPOS": 93.7, "Lemmas": 92.7},
    "ka": {"Words": 98.7, "UPOS": 91},
    "ko": {"Sentences": 91.5},
    "mt": {"Sentences": 83},
    "tr": {"Words": 98.0, "Sentences": 96.5, "UPOS": 91.3, "Lemmas": 90.7},
    "vi": {"Words": 91.7, "Sentences": 98, "UPOS": 82.7, "Lemmas": 90.7},
    "wo": {"Words": 99.1, "Sentences": 93, "UPOS": 92.7, "Lemmas": 94.4},
    "zh": {"Words": 86, "Sentences": 98, "UPOS": 75.6, "Lemmas": 85.7},
}
WITHOUT_LEMMAS = ("mt",)


@pytest.mark.parametrize("language", FLOORS)
def test_from_raw_text(language, model_of):
    test = treebank(language, "test")
    official = from_raw_text(model_of(language), test, language not in WITHOUT_LEMMAS)
    for measure, least in FLOORS[language].items():
        at_least(least, 100 * official[measure])
    if language in ("en", "fr", "he"):
        udvalidate("out.conllu", language)


def test_the_bundled_model_from_raw_text_to_lemmas():
    official = from_raw_text("english", treebank("en", "test"))
    floors = {"Words": 99.2, "Sentences": 88, "UPOS": 95.2, "Lemmas": 96.6}
    for measure, least in floors.items():
        at_least(least, 100 * official[measure], f"English-EWT from raw text: {measure}")


def test_the_bundled_model_splits_other_english():
    official = from_raw_text("english", corpus("other-domain/*/en_gum-ud-dev.conllu"))
    for measure, least in (("Words", 99.65), ("Sentences", 93.2)):
        at_least(least, 100 * official[measure], f"GUM from raw text: {measure}")


def test_what_french_and_hungarian_teach(model_of):
    french = "-m", model_of("fr")
    tagged = run("tag", *french, input="Il parle du chat au voisin.").out
    assert "du/ADP+DET" in tagged and "au/ADP+DET" in tagged
    assert (
        run("tag", *french, input="10\u202f000 habitants").out == "10\u202f000/NUM habitants/NOUN\n"
    )
    assert "1-2" not in run("tag", *french, "--to", "conllu", input="L'eau est froide.").out

    text = "A 47. versenyt 1873. május 3-án tartották."
    assert (
        run("convert", "-m", model_of("hu"), "--to", "tokens", input=text).out == text[:-1] + " .\n"
    )


def test_a_french_pronoun_that_the_treebank_lacks_is_cut_as_the_others_are(model_of):
    text = "Veux-tu du pain ? Pourquoi pleures-tu ? Où est le tire-bouchon ? Donne-le-moi."
    assert run("convert", "-m", model_of("fr"), "--to", "tokens", input=text).out == (
        "Veux -tu du pain ?\nPourquoi pleures -tu ?\nOù est le tire-bouchon ?\nDonne -le -moi .\n"
    )


def test_the_bundled_model_on_a_sentence_to_a_line():
    test = treebank("en", "test")
    texts = re.findall("(?m)^# text = (.*)", test.read_text("utf-8"))
    run("tag", "--to", "conllu", "-o", "out.conllu", input="\n".join(texts))
    official = udeval(test, "out.conllu")
    for measure, least in (("Words", 99.1), ("UPOS", 95.2)):
        at_least(least, 100 * official[measure].f1)
