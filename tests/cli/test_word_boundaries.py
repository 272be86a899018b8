"""What counts as a word and as a sentence, in raw text and in tagged files."""

from tests.support import run, tagged, write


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
