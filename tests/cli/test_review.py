"""--review: a third way to decode."""

import pickle
from functools import cache

import numpy as np
import pytest
from pytest import approx

import hmmtag
from hmmtag.text.batch import Batch
from tests.support import DATA, RAW, TEST, TRAIN, read_json, run, write


def far_cue(count, seed):
    """The tag of "it" depends on the word two places on, whose own tag says nothing."""
    cues = np.random.default_rng(seed).integers(2, size=count)
    return [[("it", "AB"[x]), ("of", "P"), (["ay", "bee"][x], "N")] for x in cues]


@cache
def reviewer():
    return hmmtag.train(far_cue(300, 0), review=True)


def tags(text, *options):
    return run("tag", "--from", "tokens", "--to", "jsonl", *options, input=text).json


def test_it_sees_what_the_hmm_cannot():
    gold = far_cue(100, 1)
    assert hmmtag.score(reviewer(), gold)["accuracy"] < 0.9
    report = hmmtag.score(reviewer(), gold, review=True)
    assert report["accuracy"] == 1 and "decoding:review" in report["signature"]


def test_every_way_in_agrees():
    reviewer().save("m.json")
    for cue, tag in (("ay", "A"), ("bee", "B")):
        words = ["it", "of", cue]
        assert tags(" ".join(words), "-m", "m.json", "--review")["tags"][0] == tag
        for model in (hmmtag.load("m.json"), pickle.loads(pickle.dumps(reviewer()))):
            assert model.tag(words, review=True)[0] == ("it", tag)
            assert model.annotate(" ".join(words), review=True)[0][0].tag == tag


def test_it_obeys_a_lexicon_and_kept_tags():
    reviewer().save("m.json")
    options = "-m", "m.json", "--review", "--confidence"
    held = tags("it of ay", *options, "--lexicon", write("lexicon", "it\tB\n"))
    assert (held["tags"][0], held["confidence"][0]) == ("B", 1)
    kept = run(
        "tag", *options, "--keep-tags", "--from", "slash", "--to", "jsonl", input="it/B of ay"
    )
    assert kept.json["tags"] == ["B", "P", "N"]


def test_it_gives_its_own_confidence():
    reviewer().save("m.json")
    plain, reviewed = (
        tags("it of ay", "-m", "m.json", "--confidence", *x)["confidence"][0]
        for x in ([], ["--review"])
    )
    assert plain < 0.6 and 0.9 < reviewed < 1


def test_the_default_stays_the_exact_hmm():
    run("train", TRAIN, "-o", "plain.json")
    run("train", TRAIN, "--review", "-o", "m.json")
    plain, both = (run("decode", "-m", x, TEST, "--json").out for x in ("plain.json", "m.json"))
    assert plain == both


def reviewed(model, batch):
    return model.reviewer.reviewed(batch, model.hmm.marginals(batch)).dense()


def test_its_table_is_a_distribution_and_sure_words_are_left_alone():
    model, batch = hmmtag.load()._inner, Batch.of(hmmtag.read(RAW).words())
    before, after = model.hmm.marginals(batch).dense(), reviewed(model, batch)
    is_sure = before.max(1) >= 0.99
    assert after.sum(1) == approx(1) and (after[before == 0] == 0).all()
    assert (after[is_sure] == before[is_sure]).all() and (after != before).any()


def test_a_model_of_many_joint_states_keeps_a_coarse_tagger():
    rows = [
        "\n".join(f"{w}\t{t}\tF={(7 * i + j) % 40}|G={j}" for j, (w, t) in enumerate(sentence))
        for i, sentence in enumerate(far_cue(300, 0))
    ]
    corpus = write("a.tsv", "\n\n".join(rows))
    model = hmmtag.train(hmmtag.read(corpus, format="vertical", tag="2,3"), review=True)
    model.save("m.json")
    assert read_json("m.json")["review"]["coarse"]
    batch = Batch.of([["it", "of", "ay"], ["it", "new"]])
    fresh, loaded = (reviewed(x._inner, batch) for x in (model, hmmtag.load("m.json")))
    assert fresh == approx(loaded, abs=1e-12)
    run("em", "tokens:-", "-m", "m.json", "--weight", 1, "-o", "em.json", input="it of new\n" * 99)
    assert tags("it of bee", "-m", "em.json", "--review")["tags"][0] == "B"


def test_after_em_it_is_less_sure_by_the_share_of_counts_that_are_guesses():
    reviewer().save("m.json")
    raw = write("raw.txt", "it of ay\n" * 300)
    run("em", f"tokens:{raw}", "-m", "m.json", "--weight", 1, "-o", "em.json")
    model = read_json("em.json")
    assert model["constants"].pop("overconfidence") == 1.25
    write("uncorrected.json", model)

    asked = "it of new", "--review", "--confidence", "-m"
    chances, before = (
        np.array(tags(*asked, name)["confidence"]) for name in ("em.json", "uncorrected.json")
    )
    assert (1 - chances) / chances == approx(1.25 * (1 - before) / before, abs=1e-3)
    assert (before - chances).max() > 0.005


def test_train_reports_on_it():
    for options in (("--dev", TEST, "-o", "m.json"), ("--folds", 2)):
        plain, reviewed = (
            run("train", TRAIN, *options, "--json", *x).json for x in ([], ["--review"])
        )
        assert plain["signature"] != reviewed["signature"]


def test_it_can_be_compared_with_a_model_that_has_none():
    run("train", TRAIN, "-o", "m.json")
    ran = run("score", TEST, "--review", "--against", "m.json", "--json")
    assert "m.json has no review" in ran.err and ran.json["against"]["accuracy"] > 0


def test_the_same_bytes_whatever_the_workers():
    text = write("a.txt", RAW.read_text("utf-8") * 1500)
    one, two = (run("tag", text, "--review", "--confidence", "-j", n).data for n in (1, 2))
    assert one == two


@pytest.mark.parametrize("command", ["tag", "score"])
def test_a_model_without_one_says_how_to_get_one(command):
    run("train", TRAIN, "-o", "m.json")
    for model in ("m.json", DATA / "casino.json"):
        assert "train FILE --review" in run(command, TEST, "-m", model, "--review", status=2).err
    with pytest.raises(hmmtag.OptionError, match="no review"):
        hmmtag.load("m.json").tag_sents([], review=True)


@pytest.mark.parametrize(
    "arguments",
    [
        ("tag", TEST, "--posterior"),
        ("score", TEST, "--posterior"),
        ("score", TEST, "--likelihood"),
        ("score", TEST, "--predicted", TEST),
        ("train", TRAIN, "--kind", "hmm", "-o", "m"),
    ],
)
def test_where_it_cannot_act_it_is_refused(arguments):
    assert "--review" in run(*arguments, "--review", status=2).err


@pytest.mark.parametrize("count", [2, 3, 11])
def test_it_can_be_trained_on_very_little(count):
    hmmtag.train([[("a", "X")]] * count, review=True).save("m.json")
    assert hmmtag.load("m.json").tag(["a", "b"], review=True) == [("a", "X"), ("b", "X")]


def test_one_sentence_is_too_little():
    assert "only one" in run("train", "--review", "-o", "m", input="a/X b/Y", status=1).err


@pytest.mark.parametrize(
    "damage",
    [{"sure": 2}, {"reliability": [[1], []]}, {"reliability": []}, {"parts": None}, {"more": 1}],
)
def test_damage_is_reported_when_it_is_used(damage):
    reviewer().save("m.json")
    model = read_json("m.json")
    write("m.json", model | {"review": model["review"] | damage})
    assert "damaged" in run("tag", "-m", "m.json", "--review", input="it", status=1).err
