"""The lemmatiser invents no word. Where it has no good evidence, it leaves the word alone."""

from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag
from hmmtag.text.batch import Batch
from hmmtag.text.lookup import plain_form
from tests.cli.lemma_language import NOUNS, REGULAR, VERBS, lemmas, train
from tests.support import ROOT, read_json, run, write


@cache
def english():
    return hmmtag.load("english")


def lemmas_under_every_state(word, model=None):
    parts = (model or english())._inner
    states = parts.hmm.view().of_state.argsort()
    return set(parts.lemmatiser.lemmas(Batch.of([[word]] * len(states)), states).tolist())


def held_to(tags, pairs):
    """The bundled model's lemmas for word:lemma pairs, and the right ones."""
    words, wanted = zip(*(pair.rsplit(":", 1) for pair in pairs.split()), strict=True)
    upos, xpos = tags.split()
    text = "".join(f"1\t{word}\t_\t{upos}\t{xpos}\t_\t_\t_\t_\t_\n\n" for word in words)
    tagged = run("tag", write("words.conllu", text), "--keep-tags", "--lemmas").out
    return [line.split("\t")[2] for line in tagged.splitlines() if line], list(wanted)


@pytest.mark.parametrize(
    ("tags", "pairs"),
    [
        ("NUM CD", "10km:10km 16GB:16GB 500nm:500nm 3reb:3reb μM:μM KB:KB"),
        ("NUM CD", "9,319,000:9319000 10,000:10000 29,900:29900 1,250.50:1250.50 3.141:3.141"),
        ("NUM CD", "m:m b:b t:t K:K"),
        ("NOUN NN", "b:b e:e R.:R. CNS:CNS mRNA:mRNA"),
        ("NOUN NN", "fungi:fungus vertebrae:vertebra strata:stratum cacti:cactus"),
        ("NOUN NNS", "CNS:CNS EPS:EPS PaaS:PaaS 120ms:120ms 1800s:1800s ms:ms DOGS:dog"),
        ("NOUN NNS", "APIs:API cDNAs:cDNA IPs:IP PCs:PC CEOs:CEO MP3s:MP3"),
        ("NOUN NNS", "subcutis:subcutis StrI:StrI shes:shes diabetes:diabetes ethos:ethos"),
        ("NOUN NNS", "lysates:lysate webhooks:webhook morulae:morula"),
        ("PROPN NNPS", "NHS:NHS macOS:macOS"),
        ("PROPN NNP", "Leva:Leva Exmar:Exmar"),
        ("VERB VBZ", "hemizygous:hemizygous"),
        ("VERB VBN", "B.:B. undocumented:undocumented subcloned:subclone"),
        ("VERB VBD", "re-ran:re-run co-wrote:co-write outgrew:outgrow cowrote:cowrite"),
        ("VERB VBD", "pre-sold:pre-sell awoke:awake tore:tear sang:sing"),
        ("VERB VBP", "dreamt:dream outgrew:outgrow re-ran:re-run"),
        ("PUNCT ,", "=:= …:… —:- ❤️:❤️"),
    ],
)
def test_each_kind_of_word(tags, pairs):
    found, wanted = held_to(tags, pairs)
    assert found == wanted


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Let b be the slope and m the mass, so t = 3.", "b m t ="),
        ("Press s to save, or w to close.", "s w"),
        ("Let u be the speed and r the radius.", "u r"),
        ("The rope is 5 m long.", "m"),
    ],
)
def test_a_letter_alone_is_the_letter(text, wanted):
    found = {word.text: word.lemma for word in english().annotate(text, lemmas=True)[0]}
    assert [found[letter].lower() for letter in wanted.split()] == wanted.split()


def test_a_clitic_keeps_its_lemma_even_as_one_letter():
    found = [x.lemma for x in english().annotate("Im sure he'd say I won't.", lemmas=True)[0]]
    assert found == "I be sure he would say I will not .".split()


def test_a_letter_that_is_a_common_word_keeps_its_lemma():
    train([*REGULAR, *["a/VP/aver"] * 9, "b/N/balap"])
    assert lemmas("a/VP b/N") == "aver b"


def test_the_lemma_of_a_short_word_says_nothing_of_longer_ones():
    short = ["ai/F/aivoir", "i/F/ivoir", "o/F/ovoir", "celle/F/celui", "celle-ci/F/celui-ci"]
    train([*REGULAR, *short])
    assert lemmas("zorberai/F zorbo/F -t-elle/F") == "zorberai zorbo -t-elle"


def test_a_known_word_behind_a_prefix():
    prefixed = [f"zu{verb}/V/zu{verb}" for verb in VERBS[:3]]
    train([*REGULAR, *prefixed, "wint/VP/gorer"])
    assert lemmas("zuwint/VP ex-wint/VP exwint/VP") == "zugorer ex-gorer exwint"


@pytest.mark.parametrize(("lemma", "wanted"), [("{}000", "9319000"), ("{}.000", "9.319.000")])
def test_numbers_lose_their_separators_only_if_the_treebanks_do(lemma, wanted):
    train([*REGULAR, *(f"{x}.000/D/{lemma.format(x)}" for x in (1, 25, 300))])
    assert lemmas("9.319.000/D 1,500/D") == f"{wanted} 1,500"


def test_a_number_loses_an_ending_that_a_sign_sets_off():
    train([*REGULAR, *(f"{year}-ben/D/{year}" for year in range(1990, 1999))])
    assert lemmas("2031-ben/D") == "2031"


def test_a_model_of_version_2_is_mended_too():
    train([*REGULAR, "m/D/million", "b/D/billion", "12/D/12"])
    model = read_json("m.json") | {"version": 2}
    del model["lemmas"]["cautious"]
    write("m.json", model)
    assert lemmas(f"10km/D km/D m/D {NOUNS[0]}s/NS") == f"10km km m {NOUNS[0]}"


ENDINGS = st.sampled_from(["", "s", "es", "ies", "ed", "ing", "er", "est", "m", "b", "i", "men"])
LETTERS = st.builds(str.__add__, st.text("abdegilmnorstuAIMS", min_size=1, max_size=7), ENDINGS)
PLACES = "@{}", "#{}", "https://example.com/A&amp;B/{}", "example.org/{}", "www.{}.com", "a@{}.net"


@given(st.sampled_from(PLACES), LETTERS)
def test_a_handle_a_hashtag_or_an_address_is_its_own_lemma(place, letters):
    word = place.format(letters)
    saved = hmmtag.load(ROOT / "tests/released/3/tagger.json")
    assert lemmas_under_every_state(word) == lemmas_under_every_state(word, saved) == {word}


@given(st.sampled_from(["{1}{0}", "{1}-{0}", "{0}{1}", "{0}{1}s"]), LETTERS, st.integers(0, 9999))
def test_a_lemma_adds_no_letters_to_a_word_with_digits(layout, letters, number):
    word = layout.format(letters, number)
    for lemma in lemmas_under_every_state(word):
        assert str(number) in lemma
        assert word.lower().replace("-", "").startswith(lemma.lower().replace("-", ""))


@given(LETTERS)
def test_a_guessed_lemma_keeps_the_stem(letters):
    word = f"zqx{letters}"
    for lemma in lemmas_under_every_state(word):
        assert lemma.lower().startswith(word.lower()[: max(2, len(word) - 5)])
        assert len(lemma) <= len(word) + 2


@given(st.text("=…+*/&%?!.:;<>|~^€°🐶", min_size=1, max_size=3))
def test_a_sign_is_its_own_lemma(signs):
    assert lemmas_under_every_state(signs) == {plain_form(signs)}
