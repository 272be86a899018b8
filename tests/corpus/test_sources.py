"""Nothing in a folder or a compressed file is dropped without a word."""

import bz2
import gzip
import io
import lzma
import os
from pathlib import Path

import pytest

import hmmtag
from hmmtag.files import decompressed
from tests.support import RAW, TEST, TRAIN, run, write

each_packer = pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])


def words_of(path, status=0):
    return run("convert", f"tokens:{path}", "--to", "tokens", status=status)


@each_packer
@pytest.mark.parametrize("padding", [0, 4, 1 << 17])
def test_every_stream_is_read(pack, padding):
    gap = bytes(padding)
    path = write("packed", pack(b"one\n") + gap + pack(b"") + pack(b"two\n" * 99_999) + gap)
    assert words_of(path).out == "one\n" + "two\n" * 99_999


@each_packer
def test_damage_after_the_first_stream_is_reported(pack):
    first, second = pack(b"one\n"), pack(b"two\n")
    for rest in (b"junk", bytes(4) + b"junk" * 9, second[:1], second[:-5], b"?" + second[1:]):
        assert "damaged" in words_of(write("packed", first + rest), status=1).err


class Trickle(io.RawIOBase):
    """A pipe whose writer is slow."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.data.readinto(memoryview(buffer)[:1])


@each_packer
def test_compression_is_seen_though_it_comes_a_byte_at_a_time(pack):
    assert decompressed(io.BufferedReader(Trickle(pack(b"one")))).read() == b"one"


@pytest.mark.parametrize("text", [b"", b"B", b"BZh9 is a word"])
def test_text_may_begin_like_compression(text):
    assert decompressed(io.BufferedReader(Trickle(text))).read() == text


def test_only_the_usual_names_are_skipped_and_each_is_reported(capfd):
    kept = ["citation-study.txt", "licence_renewal.txt", "notice-of-appeal.txt"]
    skipped = [".hidden", "LICENSE-MIT", "NOTICE.md", "README.de.md", "a.txt~"]
    for name in kept + skipped:
        write(f"c/{name}", name)
    Path("c/broken").symlink_to("absent"), os.mkfifo("c/pipe")
    skipped = [f"c/{name}" for name in (*skipped, "broken", "pipe")]

    ran = words_of("c")
    assert ran.out.split() == kept and all(name in ran.err for name in skipped)
    assert [path for path, _ in hmmtag.read("c").skipped] == sorted(skipped)
    assert capfd.readouterr() == ("", "")


def test_linked_folders_are_read_once_and_loops_end():
    write("c/real/a", "a"), write("far/b", "b"), write("outside", "x")
    links = {"c/alias": "real", "c/far": "../far", "far/back": "../c", "c/up": "..", "c/o": "o"}
    for link, target in links.items():
        Path(link).symlink_to(target)
    ran = words_of("c")
    assert ran.out.split() == ["b", "a"]
    assert all(name in ran.err for name in ("c/alias", "c/far/back", "c/up", "c/o"))


def test_the_library_warns_of_learning_from_a_treebanks_test_file():
    write("bank/x-train.conllu", TRAIN.read_bytes()), write("bank/x-test.conllu", TEST.read_bytes())
    bank = hmmtag.read("bank")
    with pytest.warns(UserWarning, match="not for training"):
        hmmtag.train(bank)
    with pytest.warns(UserWarning, match="not for training"):
        hmmtag.em([["a"]], labelled=bank)
    assert "not for training" in run("em", RAW, "--labelled", "bank", "-o", "m", status=1).err
    assert hmmtag.score(hmmtag.load(), bank)["words"] > 91
