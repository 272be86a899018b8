"""The gathering of the bundled model's text, and its credits."""

import importlib
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

from hmmtag.models.storage import model_path
from tests.english.test_building import small_wordnet
from tests.project.archives import ARCHIVES, conllu, write_archives
from tests.support import ROOT, TRAIN, write


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return importlib.import_module


def test_each_genre_gives_its_prose_and_nothing_else(script):
    texts, folder = script("english_texts"), write_archives("archives")
    assert {genre: texts.paragraphs(genre, folder) for genre in texts.GENRES} == {
        "tatoeba": ["We swim.", "We swim.", "Ask name@example.com now."],
        "articles": ["Owls hunt. Mice hide."],
        "recipe_steps": ["Whisk the egg."],
        "help_pages": ["Zip a folder."],
        "questions": ["Who's there?"],
        "tweets": ["@user tea & cake https://example.com"],
        "forums": ["Try it again.", "Ask @ zorp9."],
        "reviews": ["Good soup."],
        "wikipedia": ['She sang "Rain".'],
        "news": ["Prices rose.", "The old mayor said that the bridge would never open."],
        "policies": ["You must agree."],
        "proposals": ["It is fast."],
        "fiction": ["It howled.", "We danced.", "She waited."],
        "clinical": ["No fever.", "Any pain?", "Not now."],
        "reports": ["Sales fell."],
        "support": ["Where is my card?"],
        "science": ["Mice ate Mail name@example.com"],
    }


def test_an_archive_that_is_missing_or_lacks_our_files_is_named(script):
    paragraphs = script("english_texts").paragraphs
    folder = write_archives("archives", {"NTREX": {"README.md": "Nothing else."}})
    with pytest.raises(SystemExit, match=r"NTREX.tar.gz has no file like .*\nhint: "):
        paragraphs("news", folder)
    with pytest.raises(SystemExit, match=r"TAT-QA.tar.gz cannot be read: .*\nhint: "):
        paragraphs("reports", folder)


@pytest.mark.parametrize(
    ("private", "stand_in"),
    [
        ("@zorp", "@user"),
        ("＠Zorp_9", "@user"),
        ("a.zorp+x@mail.zorp.fr", "name@example.com"),
        ("HTTP://zorp.fr/a?b=@zorp", "https://example.com"),
        ("https://me:zorp@zorp.fr", "https://example.com"),
        ("www.zorp.fr", "https://example.com"),
        ("pic.zorp.ly/Zorp1", "https://example.com"),
        ("Zorp.co.uk", "example.com"),
    ],
)
def test_a_handle_or_an_address_has_a_stand_in_wherever_it_is(script, private, stand_in):
    anonymous, dice = script("english_texts").anonymous, random.Random(0)
    for _ in range(30):
        before = dice.choice(["", "Ask ", "(", '"', "RT:", "😭"])
        after = dice.choice(["", ".", "),", '!"', ": so", "? No."])
        assert anonymous(before + private + after) == before + stand_in + after


def test_plain_text_needs_no_stand_in(script):
    text = "Meet @ 5, e.g. at No. 3. It ends.Come on: 4.5/5 and/or 2 mg/kg in the U.S./U.K."
    assert script("english_texts").anonymous(text) == text


def test_the_sentences_are_split_hinted_and_clear_of_the_tests():
    overlapping = "old/X Mayor/X said/X ,/X that/X the/X bridge/X would/X never/X close/X"
    test = write("test.conllu", conllu(overlapping, "Prices/X rose/X ./X"))
    arguments = TRAIN, write_archives("archives"), small_wordnet(), "texts.jsonl", test
    subprocess.run([sys.executable, ROOT / "scripts/english_sentences.py", *arguments], check=True)
    records = list(map(json.loads, Path("texts.jsonl").read_text("utf-8").splitlines()))

    def found(*sources):
        return [("".join(x["words"]), x["hint"]) for x in records if x["source"] in sources]

    assert found("tatoeba", "articles", "recipe_steps", "help_pages", "forums", "news") == [
        ("Weswim.", None),
        ("Askname@example.comnow.", None),
        ("Owlshunt.", None),
        ("Micehide.", None),
        ("Whisktheegg.", [0, "verb", True]),
        ("Zipafolder.", [0, "verb", True]),
        ("Tryitagain.", None),
        ("Pricesrose.", None),
    ]
    assert {hint[1] for _, hint in found("examples") if hint} == {"verb", "noun"}
    assert [x for x in records if "xpos" in x] == [
        {"source": "science", "words": ["Mice", "ate"], "hint": None, "xpos": ["NNS", "VBD"]}
    ]


def test_the_notice_credits_every_source_that_is_fetched(script):
    fetched = script("fetch_corpora").ENGLISH_TEXTS
    assert {Path(repository).name for repository in fetched} == ARCHIVES.keys()
    notice = model_path("english").with_name("NOTICE.md").read_text("utf-8")
    names = *fetched, "English-EWT", "WordNet", "FacebookAI/roberta-base"
    assert not [name for name in names if name not in notice]
