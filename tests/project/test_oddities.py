"""`make oddities`, and each of its checks on sentences that have a known fault."""

import importlib
import re
from pathlib import Path

import pytest

from tests.project.archives import write_archives
from tests.project.test_makefile import make
from tests.support import ROOT, TEST, TRAIN, write


@pytest.fixture
def oddities(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return importlib.import_module("oddities")


def paragraph(oddities, marked, **lemmas):
    """Spaces part its words, and bars its sentences."""
    text, sentences, first = marked.replace("|", " "), [], 0
    for part in marked.split("|"):
        spans = [(first + x.start(), first + x.end()) for x in re.finditer(r"\S+", part)]
        words = part.split()
        found = ["X"] * len(words), [lemmas.get(word, word) for word in words]
        sentences.append(oddities.Sentence(text, words, *found, *zip(*spans, strict=True)))
        first += len(part) + 1
    return oddities.Tagged("en", [sentences])


def test_an_invented_lemma_is_listed_and_a_real_one_is_not(oddities):
    lemmas = {"km": "kmillion", "b": "benefit", "mice": "mouse", "Zorp": "zorp"}
    text = paragraph(oddities, "b km km mice Zorp", **lemmas)
    assert oddities.strange_lemmas(text) == ["2\tkm\tX\tkmillion", "1\tb\tX\tbenefit"]


def test_breaks_and_short_sentences_are_shown_in_their_paragraph(oddities):
    text = paragraph(oddities, 'We saw fig.|3 of it .|" Good ! "|we all left')
    assert oddities.doubtful_breaks(text) == ['We saw fig. ‖ 3 of it . " Good ! " we all left']
    assert oddities.short_sentences(text) == ['We saw fig. 3 of it . ‖ " Good ! " ‖ we all left']
    assert oddities.short_sentences(paragraph(oddities, "A heading")) == []


def test_mixed_tokens_are_listed_once(oddities):
    text = paragraph(oddities, "p= 4.5/ 5mg p= 1,000.5 n't co-op #tea @user ... été")
    assert [x.split("\t")[0] for x in oddities.mixed_tokens(text)] == ["p=", "4.5/", "5mg"]


def test_the_target_counts_by_genre_and_samples_by_its_seed():
    news = "".join(f"We flew the A{number} home.\n" for number in range(300, 350))
    write_archives("corpora/english-text", {"NTREX": {"NTREX-128/newstest2019-src.eng.txt": news}})
    for part, source in ("train", TRAIN), ("test", TEST):
        with_lemmas = re.sub(r"(?m)^(\d+)\t(\S+)\t_", r"\1\t\2\t\2", source.read_text("utf-8"))
        write(f"corpora/ud/UD_French-Sequoia/fr_sequoia-ud-{part}.conllu", with_lemmas)
    goal = "oddities", f"ODDITIES={Path('out').resolve()}"

    def mixed(seed):
        make(*goal, "GENRES=news fr", f"SEED={seed}")
        return Path("out/mixed.txt").read_text("utf-8")

    first = mixed(1)
    assert "## news: 20 of 50" in first and first == mixed(1) != mixed(2)
    _, english, french = map(str.split, Path("out/counts.txt").read_text().splitlines())
    assert english == ["news", "300", "0", "0", "0", "50"]
    assert french[0] == "fr" and int(french[1]) > 50
    assert "make corpora" in make(*goal, "GENRES=de", status=2)
