"""The bundled model finds the verb of an everyday sentence, and sees none where there is none.

The text files were written by a language model, and their marks are model-labelled. Settings
are chosen on the dev files, and everyday-test.txt is only for reporting.
"""

from pathlib import Path

import numpy as np
import pytest

import hmmtag
from tests.figures import at_least
from tests.support import run


def marked(name):
    """Each case has its words, the place of one, and whether that is a verb."""
    cases = []
    for line in Path(__file__).with_name(name).read_text("utf-8").splitlines():
        words, tags = zip(*(token.partition("/")[::2] for token in line.split()), strict=True)
        cases += [(words, place, tag == "VERB") for place, tag in enumerate(tags) if tag]
    return cases


def percent_right(cases, review):
    tagged = hmmtag.load().tag_sents([x[0] for x in cases], review=review)
    pairs = zip(tagged, cases, strict=True)
    return 100 * np.mean([(ours[place][1] == "VERB") == verb for ours, (_, place, verb) in pairs])


@pytest.mark.parametrize("options", [[], ["--review"], ["--posterior"]], ids=str)
@pytest.mark.parametrize(
    ("text", "verb"),
    [
        ("Does the heater work?", "work"),
        ("What does the error mean?", "mean"),
        ("Water the plants daily.", "Water"),
        ("Simmer for ten minutes.", "Simmer"),
        ("The lion roars.", "roars"),
        ("We load data with it.", "load"),
    ],
)
def test_a_sentence_has_its_verb(text, verb, options):
    tagged = run("tag", *options, input=text).out.split()
    assert [word for word in tagged if word.endswith("/VERB")] == [f"{verb}/VERB"]


@pytest.mark.parametrize(("review", "of_verbs", "of_nouns"), [(False, 95.5, 93), (True, 97, 93)])
def test_short_questions_commands_and_statements(review, of_verbs, of_nouns):
    cases = marked("everyday-test.txt")
    verbs, nouns = ([case for case in cases if case[2] == wanted] for wanted in (True, False))

    for kind, title, least in ((verbs, "270 verbs", of_verbs), (nouns, "90 nouns", of_nouns)):
        at_least(least, percent_right(kind, review), f"Short sentences: {title}", review)


@pytest.mark.parametrize("review", [False, True])
def test_short_commands_and_lists_of_verbs(review):
    assert percent_right(marked("commands-dev.txt"), review) >= 98
    assert percent_right(marked("lists-dev.txt"), review) >= 95
