"""Lemmas on public data: WordNet as a dictionary, the treebanks and the bundled model."""

import re

import pytest

import hmmtag
from hmmtag.corpus.lexicons.dictionaries import load_dictionary
from tests.figures import at_least, percent
from tests.support import corpus, run, treebank, write


def test_wordnet_gives_a_verb_only_its_real_forms(wordnet_file):
    analyses = load_dictionary(str(wordnet_file)).analyses
    forms = {f"{form}:{lemma}" for form, lemma, name in analyses if name.startswith("verb-")}
    real = "went:go saw:see put:put upset:upset come:come hopped:hop blogged:blog dreamt:dream "
    real += "dreamed:dream showed:show lied:lie traveled:travel travelled:travel has:have"
    unreal = "goed:go seed:see puted:put putted:put hurted:hurt hoped:hop bloged:blog singed:sing "
    unreal += "runing:run bed:be haves:have taked:take compeled:compel"
    assert forms >= set(real.split()) and not forms & set(unreal.split())


def lemmas_of(rows, *options):
    """Of words that each stand alone, held to their tags: a form, a UPOS and an XPOS."""
    text = "".join(f"1\t{form}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t_\n\n" for form, upos, xpos in rows)
    tagged = run("tag", write("words.conllu", text), *options, "--keep-tags", "--lemmas").out
    return [line.split("\t")[2] for line in tagged.splitlines() if line]


def test_french_verbs_come_from_the_treebank_alone(model_of):
    wanted = {"mangeons": "manger", "nageons": "nager", "plongeait": "plonger", "volons": "voler"}
    rows = [(form, "VERB", "_") for form in wanted]
    assert lemmas_of(rows, "-m", model_of("fr")) == [*wanted.values()]


def test_french_words_do_not_end_in_the_lemmas_of_shorter_ones(model_of):
    rows = [("appellerai", "VERB"), ("aurais", "AUX"), ("aurais", "VERB"), ("-t-elle", "PRON")]
    rows += [("M.", "NOUN"), ("a", "VERB")]
    *guessed, title, verb = lemmas_of([(*row, "_") for row in rows], "-m", model_of("fr"))
    assert not [lemma for lemma in guessed if lemma.endswith(("voir", "elui"))]
    assert (title, verb) == ("monsieur", "avoir")


def test_irish_words_lose_their_mutations(model_of):
    text = "Chonaic mé ár gcapall i gcathair na nGael."
    model = hmmtag.load(model_of("ga"))
    words = model.annotate(text, lemmas=True)[0]
    assert [words[i].lemma for i in (3, 5, 7)] == ["capall", "cathair", "Gael"]
    for alone in ("gcathair", "gcapall"):
        assert model.annotate(alone, lemmas=True)[0][0].lemma == alone[1:]


def test_a_hundred_sentences_and_wordnet_know_irregular_forms(wordnet_file):
    run("train", corpus("few/en-100.conllu"), "--dictionary", wordnet_file, "-o", "m.json")
    rows = [("lice", "NOUN"), ("wept", "VERB"), ("drown", "VERB"), ("thinnest", "ADJ")]
    assert (
        lemmas_of([(*row, "_") for row in rows], "-m", "m.json") == "louse weep drown thin".split()
    )


@pytest.mark.parametrize(
    ("language", "least"), [("ga", 92.5), ("ko", 90.15), ("he", 91.4), ("ka", 89.8)]
)
def test_given_the_words(language, least, model_of):
    asked = "-m", model_of(language), treebank(language, "test"), "--lemmas"
    at_least(least, percent(*asked, key="lemma_accuracy"))


@pytest.mark.parametrize("tags", ["PUNCT", "NUM", "PUNCT|NUM"])
def test_a_treebank_without_lemmas_makes_no_lemmatiser(tags):
    text = treebank("mt", "dev").read_text("utf-8")
    marked = write("mt.conllu", re.sub(rf"\t(\S+)\t_\t({tags})", r"\t\1\t\1\t\2", text))
    assert "only for punctuation" in run("train", marked, "-o", "m.json").err
    assert "teaches none" in run("score", "-m", "m.json", marked, "--lemmas", status=2).err


def test_the_bundled_model_on_inflections():
    lines = corpus("english-checks/inflections.tsv").read_text("utf-8").splitlines()[1:]
    rows = [line.split("\t") for line in lines]
    base, inflected, hard = [], [], []
    for (form, _, xpos, listed), lemma in zip(rows, lemmas_of(x[:3] for x in rows), strict=True):
        right = listed.split("|")
        (base if xpos in ("NN", "VB", "JJ") else inflected).append(lemma in right)
        cut = {form.removesuffix(x) for x in "s d ed ing r er st est".split() if form.endswith(x)}
        if xpos not in ("NN", "VB", "JJ") and cut.isdisjoint(right):
            hard.append(lemma in right)

    for least, marks, kind in [
        (99.8, base, "base forms"),
        (98.8, inflected, "inflected forms"),
        (97.6, hard, "forms that cutting an ending does not give"),
    ]:
        at_least(least, 100 * sum(marks) / len(marks), f"Lemmas of {kind}")


@pytest.mark.parametrize(
    ("upos", "xpos", "pairs"),
    [
        ("VERB", "VB", "drown:drown frown:frown found:found fell:fell bare:bare"),
        ("ADJ", "JJ", "helpless:helpless Leftover:leftover Sleepless:sleepless bitter:bitter"),
        ("NOUN", "NN", "lens:lens hangover:hangover boarder:boarder"),
        ("VERB", "VBD", "fled:flee swam:swim slunk:slink wove:weave skied:ski panicked:panic"),
        ("VERB", "VBG", "hoping:hope hopping:hop dyeing:dye lying:lie wandering:wander"),
        ("NOUN", "NNS", "geese:goose lice:louse cacti:cactus oxen:ox firemen:fireman"),
        ("NOUN", "NNS", "potatoes:potato olives:olive loaves:loaf canoes:canoe smoothies:smoothie"),
        ("ADJ", "JJS", "hottest:hot wettest:wet ugliest:ugly palest:pale"),
    ],
)
def test_the_bundled_model_on_each_kind_of_form(upos, xpos, pairs):
    forms, wanted = zip(*(pair.split(":") for pair in pairs.split()), strict=True)
    assert lemmas_of((form, upos, xpos) for form in forms) == list(wanted)


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("She's gone home.", "have"),
        ("He’s never seen the sea.", "have"),
        ("She's lost her keys.", "have"),
        ("She's happy.", "be"),
        ("It's raining.", "be"),
        ("It's made of wood.", "be"),
        ("It's written in French.", "be"),
        ("She'd already left.", "have"),
        ("I'd rather stay.", "would"),
    ],
)
def test_the_bundled_model_tells_clitics_apart(text, wanted):
    assert hmmtag.load().annotate(text, lemmas=True)[0][1].lemma == wanted
