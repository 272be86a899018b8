"""The cache of prepared models changes no result, whatever state it is in."""

import os
import pickle
import random
import stat
from pathlib import Path

import pytest

import hmmtag
from hmmtag.models import storage
from hmmtag.serialising import store
from tests.cli.test_feats import treebank
from tests.support import RAW, ROOT, TRAIN, read_json, run, start, write

TAGGERS = sorted(ROOT.glob("tests/released/*/tagger*.json"))
TEXT = RAW.read_text("utf-8") + "zuzolarde gris vaj .\nTHE FERRY LEAVES\nthe ferry leaves\n"
EVERYTHING = "--lemmas", "--feats", "--review", "--confidence", "--from", "text"


@pytest.fixture
def folder(monkeypatch):
    """An empty cache, in which even the smallest model is prepared."""
    monkeypatch.setenv("HMMTAG_CACHE", str(Path("cache").resolve()))
    monkeypatch.setattr(storage, "SMALLEST_PREPARED", 0)
    return Path("cache/prepared")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("prepared") / "m.json"
    other = write(path.with_name("other.conllu"), treebank(1, 30))
    run("train", TRAIN, other, "--feats", "--review", "-o", path)
    return path


def tagged(model):
    ran = run("tag", "-m", model, *EVERYTHING, input=TEXT)
    return ran.out, ran.err


@pytest.fixture(scope="module")
def expected(model):
    assert model.stat().st_size < storage.SMALLEST_PREPARED
    return tagged(model)


def identities(folder):
    return {path.name: path.stat().st_ino for path in folder.iterdir()}


def test_each_part_is_prepared_once_and_is_private(model, expected, folder):
    assert tagged(model) == expected
    first = identities(folder)
    parts = {name.partition("-")[2].removesuffix(".prepared") for name in first}
    assert parts == {"tagger", "splitter", "lemmas", "feats", "review"}
    assert tagged(model) == expected and identities(folder) == first
    assert {stat.S_IMODE(x.stat().st_mode) & 0o077 for x in (folder, *folder.iterdir())} == {0}


@pytest.mark.parametrize("path", TAGGERS, ids=lambda path: f"{path.parent.name}/{path.name}")
@pytest.mark.parametrize("row_bytes", [1000, 1 << 20])
def test_every_figure_is_the_same_to_the_last_bit(path, row_bytes, request, monkeypatch):
    asked = "decode", "-m", path, "--posterior", "--nbest", 2, "--json", "--from", "tokens"
    plain = run(*asked, input=TEXT).out
    folder = request.getfixturevalue("folder")
    monkeypatch.setattr("hmmtag.hmm.tagger.file._ROW_BYTES", row_bytes)
    assert [run(*asked, input=TEXT).out for _ in range(2)] == [plain] * 2 and identities(folder)
    hmmtag.load(path).save("again.json")
    assert read_json("again.json") == read_json(path)


def test_so_are_the_bundled_models(monkeypatch):
    def figures():
        return run("decode", "--posterior", "--json", "--from", "text", input=TEXT).out

    prepared = figures(), figures(), tagged("english")
    monkeypatch.setenv("HMMTAG_CACHE", str(write("file", "") / "cache"))
    assert prepared == (figures(), figures(), tagged("english"))


def flipped(data, chance):
    at = chance.randrange(len(data))
    return data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        flipped,
        lambda data, chance: flipped(data[:200], chance) + data[200:],
        lambda data, chance: data[: chance.randrange(len(data))],
        lambda data, chance: data + b"\0",
        lambda data, chance: bytes(len(data)),
        lambda data, chance: b"",
    ],
)
def test_a_damaged_entry_is_made_again(model, expected, folder, damage):
    tagged(model)
    chance = random.Random(0)
    for _ in range(3):
        damaged = {path: damage(path.read_bytes(), chance) for path in folder.iterdir()}
        for path, data in damaged.items():
            path.unlink()  # An earlier run in this process may still have it mapped.
            write(path, data).chmod(0o600)
        assert tagged(model) == expected
        assert all(path.read_bytes() != data for path, data in damaged.items())


def test_an_entry_of_another_model_or_build_is_not_used(model, expected, folder, monkeypatch):
    run("tag", "-m", TAGGERS[0], "--from", "tokens", input="We swim")
    (foreign,) = folder.iterdir()
    tagged(model)
    (own,) = set(folder.glob("*-tagger.*")) - {foreign}
    foreign.replace(own)
    assert tagged(model) == expected

    monkeypatch.setattr(store, "_code_stamp", lambda: b"another")
    assert tagged(model) == expected and len(identities(folder)) == 10


def test_a_model_that_changes_in_place_is_prepared_anew(model, folder):
    data = model.read_bytes()
    for tag in ("NOUN", "NAME"):
        os.utime(write("m.json", data.replace(b'"NOUN"', f'"{tag}"'.encode())), (0, 0))
        assert f"ferry/{tag}" in run("tag", "-m", "m.json", input="The ferry leaves.").out


def test_what_others_could_have_written_is_never_unpickled(model, expected, folder, monkeypatch):
    tagged(model)
    for path in (folder, *folder.iterdir()):
        path.chmod(0o777)
    before = identities(folder)
    monkeypatch.setattr(pickle, "loads", None)
    assert tagged(model) == expected and identities(folder) == before


@pytest.mark.parametrize("obstacle", ["file", "folder", "pipe", "full disk"])
def test_a_cache_that_cannot_be_written(model, expected, folder, monkeypatch, obstacle):
    def full(*arguments):
        raise OSError(28, "No space left on device")

    if obstacle == "file":
        write("cache", "")
    elif obstacle == "full disk":
        monkeypatch.setattr(store, "_write", full)
    else:
        tagged(model)
        for path in list(folder.iterdir()):
            path.unlink()
            path.mkdir() if obstacle == "folder" else os.mkfifo(path)
    assert tagged(model) == expected and not list(Path().rglob("*.draft"))


def test_it_is_bounded_and_what_was_used_longest_ago_goes(model, folder, monkeypatch):
    hmmtag.load(TAGGERS[0])
    (newest,) = folder.iterdir()
    tagged(model)
    total = sum(path.stat().st_size for path in folder.iterdir())
    newest.unlink()
    for path in (*folder.iterdir(), write(folder / "x.draft", ""), write(folder / "notes", "")):
        os.utime(path, (0, 0))
    hmmtag.load(model)  # Only the tagger's entry is used.
    (used,) = folder.glob("*-tagger.*")

    monkeypatch.setattr(store, "MOST_BYTES", total - 1)
    hmmtag.load(TAGGERS[0])
    assert sum(path.stat().st_size for path in folder.iterdir()) < total
    assert used.exists() and (folder / "notes").exists() and not (folder / "x.draft").exists()


def test_several_processes_may_prepare_at_once(folder):
    text = write("a.txt", "The geese flew south.")
    processes = [start("tag", text, "--lemmas") for _ in range(3)]
    results = {(*process.communicate(timeout=200), process.returncode) for process in processes}
    assert results == {(run("tag", text, "--lemmas").data, b"", 0)}
    assert {path.suffix for path in folder.iterdir()} == {".prepared"}


def test_a_model_outlives_its_file_and_its_cache(model, folder):
    hmmtag.load(model)
    loaded = hmmtag.load(write("m.json", model.read_bytes()))
    write("m.json", "{}")
    for path in list(folder.iterdir()):
        path.unlink()
    assert loaded.annotate("gris vaj", lemmas=True)[0][1].lemma == "va"
    copy = pickle.loads(pickle.dumps(loaded._inner))
    assert copy.hmm.tables.prepared is not None and copy.has("lemmas")
