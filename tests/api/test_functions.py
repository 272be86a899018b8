import math
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import hmmtag
from tests.support import DATA, RAW, TEST, TRAIN, run

WORDS = ["Time", "flies", "like", "an", "arrow"]


def test_tag_takes_any_iterables():
    model = hmmtag.load()
    assert model.tag(WORDS)[:2] == [("Time", "NOUN"), ("flies", "VERB")]
    assert model.tag(WORDS, field="xpos", posterior=True)[1] == ("flies", "VBZ")
    assert model.tag_sents(iter([tuple(WORDS), [], iter(WORDS)])) == [
        model.tag(WORDS),
        [],
        model.tag(WORDS),
    ]
    assert [word for word, _ in model.tag(["", "a\nb", "\ud800’"])] == ["", "a\nb", "\ud800’"]


@pytest.mark.parametrize("posterior", [False, True])
def test_many_sentences_keep_their_order_and_their_words(posterior):
    model = hmmtag.load()
    kinds = [WORDS, [], ["They", "like", "flies", "."]]
    wanted = [model.tag(words, posterior=posterior) for words in kinds]
    assert model.tag_sents(map(iter, kinds * 3000), posterior=posterior) == wanted * 3000


@pytest.mark.parametrize("words", ["Time flies", [1], [("Time", "NOUN")]])
def test_what_is_not_a_list_of_words_is_refused(words):
    with pytest.raises(TypeError, match="expected"):
        hmmtag.load().tag(words)


def test_the_functions_agree_with_the_commands():
    model = hmmtag.train(hmmtag.read(TRAIN, tag="upos,xpos"))
    run("train", TRAIN, "--tag", "upos,xpos", "-o", "m.json")
    assert (
        hmmtag.score(model, hmmtag.read(TEST)) == run("score", "-m", "m.json", TEST, "--json").json
    )
    told = run("decode", "-m", "m.json", "--posterior", "--json", input=" ".join(WORDS)).json
    assert all(getattr(model.decode(WORDS), key) == told[key] for key in told.keys() - {"states"})
    run("em", RAW, "-m", "m.json", "-o", "new.json")
    assert hmmtag.em(hmmtag.read(RAW), model=model).decode(WORDS) == hmmtag.load("new.json").decode(
        WORDS
    )


def test_em_takes_plain_lists():
    raw = [["a", "b"], ["a", "c"]] * 5
    assert hmmtag.em(raw, lexicon={"a": ["D"], "b": ["N"]}).tag(["a", "b"]) == [
        ("a", "D"),
        ("b", "N"),
    ]
    assert hmmtag.em(raw, labelled=[[("a", "D"), ("b", "N")]]).tag(["a", "c"])[1] == ("c", "N")
    assert len(hmmtag.em(raw, states=range(1, 3)).tags) == 2


def test_models_pickle_and_are_safe_between_threads():
    model, sentences = hmmtag.load(), list(hmmtag.read(RAW).words()) * 50
    wanted = model.tag_sents(sentences)
    copy = pickle.loads(pickle.dumps(model))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(copy.tag_sents, [sentences] * 8)) == [wanted] * 8


def test_the_library_raises_and_never_prints(capfd):
    with pytest.raises(hmmtag.InputError, match="position 2") as caught:
        hmmtag.load(DATA / "casino.json").tag(["1", "7"])
    assert pickle.loads(pickle.dumps(caught.value)).remedy == caught.value.remedy
    with pytest.raises(hmmtag.ModelError):
        hmmtag.load("absent.json")
    with pytest.raises(hmmtag.OptionError):
        hmmtag.train([[("a", "D")]], smoothing="other")
    with pytest.raises(hmmtag.InputError, match="no words"):
        hmmtag.train([])
    assert math.isfinite(hmmtag.em(hmmtag.read(RAW), states=2).decode(WORDS).log_joint)
    assert capfd.readouterr() == ("", "")


def test_a_model_can_start_nltks_brill_trainer():
    from nltk.tag.brill import fntbl37
    from nltk.tag.brill_trainer import BrillTaggerTrainer

    gold, weak = list(hmmtag.read(TRAIN)), hmmtag.train(hmmtag.read(TEST))
    brill = BrillTaggerTrainer(weak, fntbl37(), deterministic=True).train(gold, max_rules=10)
    assert brill.accuracy(gold) > hmmtag.score(weak, gold)["accuracy"]


@pytest.mark.parametrize(
    ("arguments", "absent"),
    [
        (["--help"], "numpy rich"),
        (["tag", str(RAW), "-o", "out"], "scipy nltk rich matplotlib dask"),
    ],
)
def test_start_up_avoids_heavy_imports(arguments, absent):
    call = f"main({arguments}, standalone_mode=False)"
    code = f"import sys; from hmmtag.cli.main import main; {call}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not set(absent.split()) & set(loaded.stdout.splitlines()[-1].split())
