"""Faults that users of other taggers have reported."""

import math
import os

from pytest import approx

import hmmtag
from tests.support import run, spawn, write


def tagged(text, *options):
    records = run("tag", "--to", "jsonl", *options, input=text).records
    return [(record["words"], record["tags"]) for record in records]


def test_an_unknown_word_does_not_derail_the_rest():
    told = run("decode", "--json", input="The florbit sat on the mat .").json
    assert told["tags"] == ["DET", "NOUN", "VERB", "ADP", "DET", "NOUN", "PUNCT"]
    assert math.isfinite(told["log_joint"])


def test_one_sentence_is_enough_for_every_command():
    run("train", "-o", "owls.json", input="owls/N hoot/V")
    text, model = "owls zizz", ("-m", "owls.json", "--json")
    assert run("tag", "-m", "owls.json", input="owls hoot").out == "owls/N hoot/V\n"
    assert run("decode", *model, "--posterior", input=text).json["log_likelihood"] < 0
    assert run("score", *model, "--likelihood", input=text).json["perplexity"] > 1
    assert run("score", *model, input="owls/N zizz/V").json["accuracy"] == 1
    assert all(
        x["log_likelihood"] < 0 for x in run("em", *model, "-o", "em.json", input=text).records
    )


def test_crlf_is_not_part_of_a_word():
    assert tagged("We\r\nswim\r\n\r\n", "--from", "vertical") == [
        (["We", "swim"], ["PRON", "VERB"])
    ]


def test_a_byte_order_mark_is_not_a_word():
    assert tagged("\ufeff Rain fell.")[0][0] == ["Rain", "fell", "."]


def test_a_word_without_its_tag_is_named(tmp_path):
    error = run(
        "train", "-q", write("a.txt", "a/D hen/N\nthe/D fox ran/V\n"), "-o", "m.json", status=1
    ).err
    assert error.startswith("a.txt:2: ") and "'fox'" in error
    assert not (tmp_path / "m.json").exists()


def test_em_breaks_symmetry_and_its_last_figure_is_the_saved_models():
    path = write("clock.txt", "tick tock tick tock\n" * 30)
    first, *_, last = run("em", path, "--states", 2, "-o", "m.json", "--json").records
    assert last["log_likelihood"] > first["log_likelihood"]
    (_, tags), *_ = tagged("tick tock", "-m", "m.json")
    assert tags[0] != tags[1]
    scored = run("score", "--likelihood", "-m", "m.json", path, "--json").json
    assert scored["log_likelihood"] == approx(last["log_likelihood"], abs=1e-9)


def test_viterbi_and_posterior_differ_and_each_figure_says_what_it_is():
    run(
        "train", "--kind", "hmm", "-o", "m.json", input="a/P b/Q\n" * 40 + "a/R b/S\na/R b/T\n" * 30
    )
    told = run("decode", "-m", "m.json", "--posterior", "--json", input="a b").json
    assert (told["tags"], told["posterior_tags"]) == (["P", "Q"], ["R", "Q"])
    shown = run("decode", "-m", "m.json", "--posterior", input="a b").out
    assert (
        "P(Viterbi path | words) = 0.4\n" in shown and "differs" in shown and "impossible" in shown
    )


def test_every_word_is_spelt_as_typed():
    assert tagged('She wrote "soon" (twice).')[0][0] == 'She wrote " soon " ( twice ) .'.split()


def test_lines_are_sentences():
    assert len(tagged("Stop. Look left.\nthen cross\n", "--from", "lines")) == 2


def test_a_url_is_one_word():
    assert tagged("See https://example.org/a?b=1,2.")[0][0] == [
        "See",
        "https://example.org/a?b=1,2",
        ".",
    ]


def test_curly_and_straight_apostrophes_tag_alike():
    curly, straight = tagged("They didn’t.\nThey didn't.")
    assert (curly[0], straight[0]) == (["They", "did", "n’t", "."], ["They", "did", "n't", "."])
    assert curly[1] == straight[1] == ["PRON", "AUX", "PART", "PUNCT"]


def test_an_abbreviation_does_not_end_a_sentence():
    first, _ = tagged("Pack fruit, e.g. pears. We leave soon.")
    assert first[0] == ["Pack", "fruit", ",", "e.g.", "pears", "."]


def test_a_word_may_hold_a_slash():
    assert tagged("open/A  24/7/R //S")[0][0] == ["open", "24/7", "/"]


def test_a_very_long_sentence_is_right_to_the_end():
    hmmtag.train([[("the", "D"), ("dog", "N"), ("barks", "V")] * 2]).save("m.json")
    for option in ([], ["--posterior"]):
        assert (
            tagged("the dog barks " * 30_000, "-m", "m.json", *option)[0][1] == list("DNV") * 30_000
        )
    assert (
        tagged("the dog barks " * 30_000)[0][1][:3] * 29_999
        == tagged("the dog barks " * 30_000)[0][1][:-3]
    )


def test_the_locale_does_not_matter():
    text = "Żubr eats crème".encode()
    plain = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    for command in (["tag"], ["decode"], ["inspect", "--word", "Żubr"]):
        assert spawn(*command, input=text, env=plain).data == run(*command, input=text).data


def test_traces_are_not_words():
    assert tagged("( (S (NP (-NONE- *)) (VP (VB Sit))) )")[0][0] == ["Sit"]


def test_a_form_with_a_space_stays_one_word():
    path = write(
        "a.conllu", "1\t12 500\t_\tNUM" + "\t_" * 6 + "\n2\towls\t_\tNOUN" + "\t_" * 6 + "\n\n"
    )
    run("train", path, "-o", "m.json")
    assert run("tag", "-m", "m.json", path).data == path.read_bytes()
    assert run("tag", "-m", "m.json", path, "--to", "slash").out == "12\u00a0500/NUM owls/NOUN\n"
    assert run("inspect", "-m", "m.json", "--word", "12 500", "--json").json["known"]
