"""What a lemmatiser learns from a treebank and from a dictionary, in a made-up language."""

import json
import pickle

import pytest

import hmmtag
from hmmtag.corpus.lexicons.dictionaries import load_dictionary
from tests.cli.lemma_language import LISTED, NOUNS, REGULAR, STEMS, dictionary, lemmas, table, train
from tests.support import RAW, TRAIN, read_json, run, write


def test_no_edit_is_learnt_from_one_word():
    train([*REGULAR, "flice/NS/flouse", "Flice/NS/flouse"])
    assert lemmas("flice/NS slice/NS") == "flouse slice"
    train([*REGULAR, "flice/NS/flouse", "trice/NS/trouse"])
    assert lemmas("slice/NS") == "slouse"


def test_a_rare_edit_may_lead_to_a_known_lemma_unless_it_keeps_too_little():
    train([*REGULAR, "splice/NS/splouse", "strouse/N/strouse"])
    assert lemmas("strice/NS") == "strice"  # That is another tag's lemma.
    train([*REGULAR, "splice/NS/splouse", "strouses/NS/strouse", "trouses/NS/trouse"])
    assert lemmas("strice/NS trice/NS") == "strouse trice"


def test_a_tag_that_is_seldom_inflected_leaves_words_alone():
    train([*REGULAR, "vexs/N/vex", "wexs/N/wex", "yex/N/yex"])
    assert lemmas("yexs/N yexs/NS") == "yexs yex"


def test_a_letter_is_not_doubled_at_the_seam_unless_lemmas_have_it_so():
    train(REGULAR)
    assert lemmas("zageons/VP") == "zager"
    train([*REGULAR, "kreons/VP/kreer"])
    assert lemmas("zageons/VP") == "zageer"


def test_an_inserted_mark_is_a_pattern_and_an_inserted_letter_is_not():
    train([*REGULAR, "flik/NS/fl+ik", "trum/NS/tr+um", "hopless/J/hopeless", "havn/J/haven"])
    assert lemmas("zlik/NS helpless/J") == "zl+ik helpless"


@pytest.mark.parametrize(("vowel", "wanted"), [("ı", "ızıkap İzik"), ("e", "izikap Izik")])
def test_the_capital_i_is_that_of_a_dotless_i_where_that_is_common(vowel, wanted):
    small = [f"{x.upper()}{vowel}/N/{x}{vowel}" for x in NOUNS if "i" not in x]
    names = [f"{x}{vowel}/P/{x.title()}{vowel}" for x in NOUNS]
    train(small + names)
    assert lemmas("IZIKAP/N izik/P") == wanted


def test_a_split_word_does_not_teach_its_first_piece():
    train([*REGULAR, "over/N/overpriced priced/N/_"])
    assert lemmas("over/N") == "over"


def test_neighbours_choose_among_rival_lemmas_and_learn_from_other_forms():
    own = ["z/A/be bal/N/bal"] * 9 + ["z/A/have dil/N/dil"] * 6
    others = ["is/A/be kum/N/kum", "has/A/have gon/N/gon", "has/A/have not/R/not gon/N/gon"] * 30
    train(REGULAR + own + others)
    for text, wanted in [("bal", "be"), ("dil", "have"), ("kum", "be"), ("gon", "have")]:
        assert lemmas(f"Z/A {text}/N") == f"{wanted} {text}"
    assert lemmas("z/A not/R gon/N") == "have not gon"
    assert lemmas("z/A") in ("be", "have") and lemmas("is/A gon/N") == "be gon"


@pytest.mark.parametrize(
    ("line", "head"),
    [
        ("{0}\t{1}\t{2}\n", "word\tlemma\tclass\n"),
        ("{2},{1},{0},7\r\n", "\ufeffMy words\r\nfeatures,Lemma,form,count\r\n"),
        ("{1}\t{0}\t{2}\n", ""),
        ("{1}\t{0}\t{2}\t{1}|s\n\n", ""),
    ],
)
def test_a_dictionary_gives_lemmas_by_the_class_that_suits_the_tag(line, head):
    train(REGULAR, "--dictionary", dictionary(line, head))
    assert lemmas("zeep/NS zeep/VP zoop/N zut/VP Zeems/NS") == "zoop zaper zoop zaper Zoom"
    assert read_json("m.json")["lemmas"]["listed"]["irregular"].count("|") < 6


@pytest.mark.parametrize("rows", [LISTED, [("zeep", "zoop")]])
def test_a_dictionary_may_have_lemmas_alone(rows):
    train(REGULAR, "--dictionary", dictionary("{0}\t{1}\n", "word\tlemma\n", rows))
    assert lemmas("zeep/NS") == "zoop"


def test_python_takes_a_lemma_for_each_class():
    train(REGULAR, "--dictionary", dictionary())
    listed = {}
    for form, lemma, name in LISTED:
        listed.setdefault(form, {})[name] = [lemma] if form == "zeep" else lemma
    model = hmmtag.train(hmmtag.read("corpus.tsv"), dictionary=listed)
    pickle.loads(pickle.dumps(model)).save("again.json")
    assert read_json("again.json")["lemmas"] == read_json("m.json")["lemmas"]

    hmmtag.train(hmmtag.read("corpus.tsv"), dictionary={"zeep": {"N": 3}})
    with pytest.raises(hmmtag.OptionError, match="lemma of 'zeep'"):
        hmmtag.train(hmmtag.read("corpus.tsv"), dictionary={"zeep": {"N": "a\tb"}})


def test_em_learns_them_and_keeps_them():
    corpus = write("corpus.tsv", table(REGULAR))
    run("em", RAW, "--labelled", corpus, "--dictionary", dictionary(), "-o", "first.json")
    run("em", RAW, "-m", "first.json", "--dictionary", write("d", "aa\tnew\n"), "-o", "m.json")
    assert lemmas("zeep/NS aa/NS") == "zoop aa" and read_json("m.json")["version"] == 3


def test_a_dictionary_teaches_the_suffixes_of_words_that_it_lacks():
    latin = [(f"{stem}ia", f"{stem}ium", "N;PL") for stem in STEMS[:9]]
    train(REGULAR, "--dictionary", dictionary(rows=LISTED + latin))
    assert lemmas("zoria/NS") == "zorium"


def test_a_dictionary_without_lemmas_shows_which_guess_is_a_word():
    with_e = [f"{noun}es/NS/{noun}" for noun in NOUNS[:5]]
    rows = [*LISTED, ("zive", "", "N;SG"), ("zuv", "", "N;SG")]
    singular = [f"{noun}/NS/{noun}" for noun in NOUNS]
    train(REGULAR + with_e + singular, "--dictionary", dictionary("{0}\t{2}\n", "", rows))
    assert lemmas("zives/NS zuves/NS") == "zive zuv"


@pytest.mark.parametrize(("times", "wanted"), [(1, "zoop"), (3, "zoup")])
def test_a_dictionary_outweighs_only_a_rare_slip(times, wanted):
    train(REGULAR + ["zoop/N/zoup"] * times, "--dictionary", dictionary())
    assert lemmas("zoop/N") == wanted


@pytest.mark.parametrize(
    "text",
    [
        "walk\tN;SG\tV;NFIN\nwalks\tN;PL\tV;PRS\n",
        "nut\tnoun\tN;SG\nnuts\tnoun\tN;PL\nnet\tnoun\tN;SG\n",
        "cats\tcat\tN;PL\ncat\tcat\tN;SG\n",
        "run\trare\tV\n",
        "Nile\tNNP\tN;SG\n",
    ],
)
def test_a_word_with_two_classes_is_not_taken_for_unimorph(text):
    listed = load_dictionary(str(write("d.tsv", text)))
    rows = [line.split("\t") for line in text.splitlines()]
    assert listed == {word: classes for word, *classes in rows} and not listed.analyses


def test_a_short_row_of_unimorph_is_named():
    listed = write("d.tsv", "cat\tcats\tN;PL\ncat\tcat\tN;SG\ndog\tdogs\n")
    assert "d.tsv:3: " in run("train", TRAIN, "--dictionary", listed, "-o", "m", status=1).err


def test_lemmas_of_punctuation_alone_make_no_lemmatiser():
    assert "only for punctuation" in train(["bal/N/_ 12/D/12 ./P/."] * 2).err
    assert "lemmas" not in read_json("m.json")
    assert "teaches none" in run("score", "-m", "m.json", "corpus.tsv", "--lemmas", status=2).err


def test_lemmas_of_numerals_alone_make_none_but_those_of_verbs_do():
    assert "and numbers" in train(["bal/N/_ gor/V/_ tu/D/tu dan/N/_ Tri/D/tri"] * 2).err
    assert "lemmas" not in read_json("m.json")
    assert "no lemmas" not in train(["bal/N/_ gorons/V/gorer tu/D/_ dan/N/_"] * 2).err
    assert lemmas("gorons/V") == "gorer"


def test_a_dictionary_alone_makes_none_and_says_so():
    assert "the corpus has none" in run("train", TRAIN, "--dictionary", dictionary(), "-o", "m").err


def test_score_counts_the_gold_lemmas():
    train(REGULAR)
    asked = "score", "-m", "m.json", write("gold.tsv", table(["bal/N/_ gon/N/gon"])), "--lemmas"
    assert run(*asked, "--json").json["gold_lemmas"] == 1
    assert "1 gold lemma, and any is right" in run(*asked).out


def damaged(change):
    rivals = ["z/A/be bal/N/bal", "z/A/have dil/N/dil"] * 6
    train(REGULAR + rivals, "--dictionary", dictionary())
    model = read_json("m.json")
    change(model["lemmas"]["listed"], model["lemmas"]["rivals"])
    write("m.json", json.dumps(model))


@pytest.mark.parametrize(
    "change",
    [
        lambda listed, _: listed.update(patterns=[["s", 99, 0]]),
        lambda listed, _: listed.update(patterns=[["s", 0, 99]]),
        lambda listed, _: listed["by_state"].update(sizes=[]),
        lambda listed, _: listed["headwords"].update(width=1),
        lambda _, rivals: rivals.update(words=[]),
        lambda _, rivals: rivals.update(words=[["z", 99, ["a"]]]),
        lambda _, rivals: rivals.update(words=[["z", 0, ["a\tb"]]]),
        lambda _, rivals: rivals["classifier"]["weights"].update(width=9),
    ],
)
def test_damage_is_a_clear_error_and_only_when_lemmas_are_asked_for(change):
    damaged(change)
    run("tag", "-m", "m.json", input="z bal")
    assert "damaged" in run("tag", "-m", "m.json", "--lemmas", input="z bal", status=1).err


@pytest.mark.parametrize("entry", ["zeep=1,99999999999|", "zeep=1|", "zeep=999,0", "zeep=,,,|||="])
def test_damaged_irregular_forms_are_read_safely(entry):
    damaged(lambda listed, _: listed.update(irregular=entry))
    assert lemmas("zeep/NS").startswith("z")
