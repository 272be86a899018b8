"""The bundled model finds the verb of an everyday sentence, and sees none where there is none.

The two text files were written by a language model, and their marks are model-labelled. Settings
are chosen on everyday-dev.txt, and everyday-test.txt is only for reporting.
"""

from pathlib import Path

import numpy as np
import pytest

import hmmtag
from tests.figures import at_least
from tests.support import corpus, run


def percent_right(cases, field, is_verb, review):
    """Each case has its words, the place of one, and whether that is a verb."""
    tagged = hmmtag.load().tag_sents([x[0] for x in cases], field=field, review=review)
    pairs = zip(tagged, cases, strict=True)
    return 100 * np.mean([is_verb(ours[place][1]) == verb for ours, (_, place, verb) in pairs])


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


@pytest.mark.parametrize(("review", "of_verbs", "of_nouns"), [(False, 94.4, 91), (True, 95.9, 90)])
def test_short_questions_commands_and_statements(review, of_verbs, of_nouns):
    cases = []
    for line in Path(__file__).with_name("everyday-test.txt").read_text("utf-8").splitlines():
        words, tags = zip(*(token.partition("/")[::2] for token in line.split()), strict=True)
        (place,) = np.flatnonzero(list(map(bool, tags)))
        cases.append((words, place, tags[place] == "VERB"))
    verbs, nouns = ([case for case in cases if case[2] == wanted] for wanted in (True, False))

    for kind, title, least in ((verbs, "270 verbs", of_verbs), (nouns, "90 nouns", of_nouns)):
        figure = percent_right(kind, "upos", lambda tag: tag == "VERB", review)
        at_least(least, figure, f"Short sentences: {title}", review)


@pytest.mark.parametrize(("review", "least"), [(False, 76.2), (True, 77.3)])
def test_hard_cases_of_noun_and_verb(review, least):
    cases = []
    for block in corpus("english-checks/noun-verb-dev.conll").read_text("utf-8").split("\n\n"):
        rows = [line.split("\t") for line in block.splitlines() if not line.startswith("#")]
        words = [row[1] for row in rows]
        cases += [(words, i, row[3] == "VERB") for i, row in enumerate(rows) if row[3] != "_"]
    assert len(cases) == 2367

    figure = percent_right(cases, "xpos", lambda tag: tag.startswith(("VB", "MD")), review)
    at_least(least, figure, "Noun-Verb", review)
