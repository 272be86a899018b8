"""Treebanks by name, against a server of our own."""

import os
import re
import socket
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import hmmtag
from hmmtag.treebanks.codes import CODES
from tests.hub import archive, sample_files
from tests.support import ROOT, TEST, TRAIN, read_json, run, spawn, start, write

TOY = "ud:Toy-Sample"


def cache():
    return Path(os.environ["HMMTAG_CACHE"])


def cached_model():
    (path,) = cache().glob("*/model.json")
    return path


def test_french_and_turkish_with_nothing_set_up(hub):
    hub.add_corpus("fr")
    hub.add_corpus("tr")
    french = spawn("tag", "-m", "ud:fr", "--lemmas", input=b"Il parle du chat.")
    assert french.out.split("\n")[1:3] == ["parle\tVERB\tparler", "du\tADP+DET\tde+le"]
    assert "Lesser General Public License" in french.err and "non-commercial" not in french.err

    trained = run("train", "ud:Turkish-IMST", "--feats", "-o", "tr.json")
    assert "BY-NC-SA" in trained.err and "non-commercial" in trained.err
    report = run("score", "-m", "tr.json", "ud:Turkish-IMST/test", "--raw", "--json").json
    assert report["raw"]["tags"] > 0.9 and len(hub.asked) == 2


def test_it_is_fetched_and_trained_once_and_then_works_offline(hub, monkeypatch):
    first = run("tag", "-m", TOY, input="The ferry leaves.")
    assert all(x in first.err for x in ("Fetching UD_Toy-Sample", "CC BY-SA 4.0", "Training"))
    assert hub.asked == ["/UD_Toy-Sample/archive/refs/tags/r2.16.zip"]

    monkeypatch.setenv("HMMTAG_UD_URL", "nowhere")
    stamp = cached_model().stat().st_mtime_ns
    again = run("tag", "-m", "ud:UD_toy-sample", input="The ferry leaves.")
    assert (again.out, again.err) == (first.out, "")
    assert run("convert", f"{TOY}/test").data == TEST.read_bytes()
    assert cached_model().stat().st_mtime_ns == stamp


def test_its_model_has_features_and_a_review_even_if_an_earlier_release_left_one_without(hub):
    asked = "tag", "-m", TOY, "--feats", "--review"
    first = run(*asked, input="The ferry leaves.")
    assert first.out.split("\n")[1].startswith("ferry\tNOUN\t")
    write(cached_model(), (ROOT / "tests/released/2/tagger.json").read_bytes())
    assert run(*asked, input="The ferry leaves.").out == first.out


def test_a_model_names_its_treebank_release_and_licence(hub):
    run("train", TOY, "-o", "m.json")
    for model in ("m.json", TOY):
        (source,) = run("inspect", model, "--json").json["provenance"]["sources"]
        named = source["treebank"], source["release"], source["licence"]
        assert named == ("UD_Toy-Sample", "r2.16", "CC BY-SA 4.0")
    assert str(cache()) not in Path("m.json").read_text()


def test_python_takes_the_same_names_and_prints_nothing(hub, capsys):
    assert list(hmmtag.read(f"{TOY}/test")) == list(hmmtag.read(TEST))
    assert hmmtag.load(TOY).fields == ("upos", "xpos")
    assert capsys.readouterr() == ("", "")
    with pytest.raises(hmmtag.InputError, match="no such treebank"):
        hmmtag.load("ud:Toy-Other")


def test_the_variable_may_name_one(hub, monkeypatch):
    monkeypatch.setenv("HMMTAG_MODEL", TOY)
    assert "Fetching" in run("convert", "--to", "tokens", input="We swim.").err


def test_without_xpos_the_model_has_upos_alone(hub):
    bare = re.sub(rb"(?m)^(\d+(?:\t[^\t]*){3})\t[^\t]*", rb"\1\t_", TRAIN.read_bytes())
    hub.archives["Toy-Sample"] = archive({"xx_toy-ud-train.conllu": bare})
    assert hmmtag.load(TOY).fields == ("upos",)


def test_a_training_file_in_parts_is_read_whole_and_in_order(hub):
    sentences = [x + b"\n\n" for x in TRAIN.read_bytes().split(b"\n\n")[:4]]
    parts = dict(zip(("a-2", "a-10", "b", "b-1"), sentences, strict=True))
    hub.archives["Toy-Sample"] = archive(
        {f"x-ud-train-{k}.conllu": parts[k] for k in sorted(parts)}
    )
    assert run("convert", TOY).data == b"".join(sentences)


@pytest.mark.parametrize("change", ["version", "cut", "count", "unsealed"])
def test_a_cached_model_is_rebuilt(hub, change):
    hmmtag.load(TOY)
    whole = cached_model().read_bytes()
    (seal,) = cache().glob("*/model.seal")
    if change == "version":
        seal.write_text(seal.read_text().replace(hmmtag.__version__, "0.0.1"))
    elif change == "unsealed":
        seal.unlink()
    else:  # A wrong count leaves it a sound model.
        miscounted = whole.replace(b'"values":[1,', b'"values":[9,', 1)
        cached_model().write_bytes(whole[:999] if change == "cut" else miscounted)
    assert "Training" in run("tag", "-m", TOY, input="We swim.").err
    assert cached_model().read_bytes() == whole and len(hub.asked) == 1


def test_an_entry_that_has_lost_a_file_is_fetched_again(hub):
    hmmtag.read(TOY)
    next(cache().glob("*/*test.conllu")).unlink()
    assert run("convert", f"{TOY}/test").data == TEST.read_bytes()


WHOLE = archive(sample_files())
NO_WORDS = re.sub(rb"(?m)^(\d+)\t[^\t]*", rb"\1\t_", TRAIN.read_bytes())


@pytest.mark.parametrize(
    ("served", "said"),
    [
        (404, "no such treebank"),
        (503, "answers 503"),
        (b"<html>Please log in</html>", "damaged"),
        (WHOLE[:200] + bytes(50) + WHOLE[250:], "damaged"),
        (archive({"x-ud-test.conllu": TEST.read_bytes()}), f"it has only {TOY}/test"),
        (archive({"README.md": "Soon."}), "no training file"),
        (archive({"x-ud-train.conllu": NO_WORDS}), "no words"),
        (archive({"x-ud-train.conllu": ""}), "no words"),
    ],
    ids=range(8),
)
def test_a_failure_is_clear_and_leaves_nothing(hub, served, said):
    hub.archives["Toy-Sample"] = served
    for arguments in (("tag", "-m", TOY), ("train", TOY, "-o", "m.json")):
        error = run(*arguments, "-q", status=1).err
        assert error.startswith(f"{TOY}: ") and said in error
        assert not list(cache().iterdir())
    hub.archives["Toy-Sample"] = WHOLE
    run("train", TOY, "-o", "m.json")


@pytest.mark.parametrize("gives_length", [True, False])
def test_a_cut_download(hub, gives_length):
    hub.cut_at, hub.gives_length = 500, gives_length
    assert "cut short" in run("convert", TOY, status=1).err and not list(cache().iterdir())


def test_no_network(empty_cache, monkeypatch):
    with socket.socket() as unused:  # Ours, and not listening.
        unused.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HMMTAG_UD_URL", f"http://me:secret@127.0.0.1:{unused.getsockname()[1]}")
        error = run("tag", "-m", "ud:fr", status=1).err
    assert "Connection refused" in error and "check the network" in error
    assert "secret" not in error and not list(cache().iterdir())


def test_a_test_file_alone_can_still_be_read(hub):
    hub.archives["Toy-Sample"] = archive({"x-ud-test.conllu": TEST.read_bytes()})
    run("score", f"{TOY}/test")
    assert "no dev file" in run("score", f"{TOY}/dev", status=1).err


def test_a_cache_that_cannot_be_written(hub, monkeypatch):
    monkeypatch.setenv("HMMTAG_CACHE", str(write("file", "") / "cache"))
    assert "set HMMTAG_CACHE" in run("tag", "-m", TOY, status=1).err and not hub.asked


@pytest.mark.parametrize(
    ("name", "meant"),
    [("French-Seqoia", "French-Sequoia"), ("Frensh", "French-Sequoia"), ("turkis", "Turkish-IMST")],
)
def test_a_misspelt_name_gets_a_suggestion(hub, name, meant):
    assert f"perhaps ud:{meant} was meant" in run("convert", f"ud:{name}", status=1).err


@pytest.mark.parametrize(
    "name",
    [
        "",
        "..",
        "../Toy-Sample",
        "/Toy-Sample",
        "Toy-Sample/../x",
        "Toy-..",
        "Toy-A?b",
        "Toy-A\\b",
        "Toy-A%2f",
        "fr/",
        "Toy-A\n",
    ],
)
def test_no_argument_reaches_outside_the_cache(hub, name):
    run("convert", f"ud:{name}", status=1)
    assert not hub.asked and not cache().exists()


def test_no_name_in_an_archive_reaches_outside_the_cache(hub):
    stray = ["../", "top/../../", "top/../../../../", f"{Path.cwd()}/", "top/..\\..\\", "top/old/"]
    files = {f"{place}y-ud-train.conllu": "x" for place in stray}
    hub.archives["Toy-Sample"] = archive(files | {"top/x-ud-train.conllu": TRAIN.read_bytes()}, "")
    assert run("convert", TOY).data == TRAIN.read_bytes()
    assert not [*cache().parent.rglob("*y-ud-*"), *Path().iterdir()]


def test_a_model_cannot_be_a_test_file(hub):
    assert "name the treebank alone" in run("tag", "-m", f"{TOY}/test", status=1).err


def test_two_processes_may_ask_at_once(hub):
    hub.before_answering = threading.Barrier(2, timeout=100).wait
    text = write("a.txt", "The ferry leaves.")
    with start("tag", "-m", TOY, text) as one, start("tag", "-m", TOY, text) as two:
        outputs = [process.communicate(timeout=200)[0] for process in (one, two)]
    assert (one.returncode, two.returncode) == (0, 0) and outputs[0] == outputs[1] != b""
    assert len(list(cache().iterdir())) == 1 and read_json(cached_model())["kind"] == "tagger"


def test_being_stopped_midway_leaves_nothing(hub):
    has_asked, may_answer = threading.Event(), threading.Event()
    hub.before_answering = lambda: (has_asked.set(), may_answer.wait(100))
    with start("convert", TOY) as process:
        assert has_asked.wait(100)
        process.terminate()
        process.wait(100)
    may_answer.set()
    assert not list(cache().iterdir())


def test_a_file_of_such_a_name_comes_first(hub):
    assert run("convert", write("ud:fr", "Mine\n")).out == "Mine\n" and not hub.asked


def test_the_list_has_fifty_languages_and_what_is_cached(hub):
    assert len({name.partition("-")[0] for name in CODES.values()}) >= 50
    assert "fr\tFrench-Sequoia\t\t\n" in run("treebanks").out and not cache().exists()
    hub.archives["French-Sequoia"] = WHOLE
    hmmtag.read("ud:french")
    hmmtag.load(TOY)
    listed = run("treebanks").out
    assert "fr\tFrench-Sequoia\ttext\tCC BY-SA 4.0\n" in listed
    assert "\tToy-Sample\ttext and model\t" in listed and len(hub.asked) == 2


@pytest.mark.parametrize("model", ["english", TOY])
def test_nothing_for_the_network_or_nltk_is_imported_unless_needed(hub, model):
    hmmtag.load(model)
    code = f"import sys, hmmtag; hmmtag.load({model!r}).tag(['a']); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"requests", "nltk", "socket"} & set(imported)
