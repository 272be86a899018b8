import gzip
import json
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hmmtag
from hmmtag.models.file import decode_model, encode_model
from hmmtag.models.storage import model_path
from tests.support import DATA, RAW, TEST, TRAIN, run, spawn, write


@pytest.mark.parametrize(
    "parts", [{}, {"unknown": "suffix"}, {"kind": "hmm", "add": 0.1, "add_unk": True}], ids=str
)
def test_a_reloaded_model_gives_the_same_tags_and_scores(parts):
    model = hmmtag.train(hmmtag.read(TRAIN), **parts)
    for each in (model, hmmtag.em(hmmtag.read(*[RAW] * 12), model=model, rounds=1)):
        each.save("m.json.gz")
        loaded = hmmtag.load("m.json.gz")
        assert all(
            loaded.decode(x, nbest=3) == each.decode(x, nbest=3) for x in hmmtag.read(TEST).words()
        )


def test_the_same_input_gives_the_same_bytes_wherever_it_lies():
    run("train", TRAIN, "-o", "one.json")
    spawn(
        "train", write(f"elsewhere/{TRAIN.name}", TRAIN.read_bytes()), "-o", "two.json.gz", "-j", 2
    )
    assert Path("one.json").read_bytes() == gzip.decompress(Path("two.json.gz").read_bytes())
    provenance = run("inspect", "-m", "one.json", "--json").json["provenance"]
    assert provenance["sources"] == [
        {"name": TRAIN.name, "sentences": 60, "words": provenance["words"]}
    ]
    assert provenance["options"]["order"] == 2


@cache
def small_model():
    model = hmmtag.train([[("A", "D"), ("hen", "N"), ("ran", "V")], [("hens", "N"), ("ran", "V")]])
    return encode_model(hmmtag.em([["A", "fox", "ran"]] * 9, model=model)._inner)


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (lambda data: data[: len(data) // 2], "ends too soon"),
        (lambda data: re.sub(rb'"version": \d', b'"version": 9', data), "format version 9"),
        (lambda data: data.replace(b'"hmmtag"', b'"other"'), "not hmmtag"),
        (lambda data: data.replace(b'"columns":[', b'"columns":[99999,', 1), "labelled.before"),
        (lambda data: data.replace(b'"hen",', b'"hens",', 1), "damaged"),
        (lambda data: b'{"name": "something else"}', "not an hmmtag model"),
        (lambda data: b"\x80\x04pickle", "not a JSON file"),
        (lambda data: b"", "not a model"),
        (lambda data: b"[" * 100_000, "not a model"),
    ],
)
def test_a_truncated_foreign_or_newer_file_is_refused(change, said):
    error = run("tag", "-m", write("m.json", change(small_model())), status=1).err
    assert error.startswith("m.json:") and said in error


def test_a_model_that_was_reformatted_still_opens():
    pretty = json.dumps(json.loads(small_model()), indent=2, sort_keys=True).encode()
    assert hmmtag.Model(decode_model(pretty)).decode(["A", "fox"]) == hmmtag.Model(
        decode_model(small_model())
    ).decode(["A", "fox"])


def places(value, path=()):
    children = (
        value.items()
        if isinstance(value, dict)
        else enumerate(value)
        if isinstance(value, list)
        else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from places(child, (*path, key))


ODD_VALUES = [
    -1,
    0,
    1,
    3,
    2**31,
    2**64,
    1e-300,
    1e300,
    -1e300,
    0.5,
    "",
    "x",
    None,
    True,
    [],
    {},
    [0],
]


@settings(max_examples=400)
@given(st.booleans(), st.data())
def test_no_value_in_a_model_file_can_crash_a_kernel(is_plain, data):
    model = json.loads((DATA / "noun-verb.json").read_bytes() if is_plain else small_model())
    *path, last = data.draw(st.sampled_from(list(places(model))))
    holder = model
    for key in path:
        holder = holder[key]
    holder[last] = data.draw(st.sampled_from(ODD_VALUES))
    with suppress(hmmtag.HmmtagError):
        told = hmmtag.Model(decode_model(json.dumps(model).encode())).decode(
            ["w1", "hen", "Ran"], nbest=3
        )
        assert told.log_joint <= told.log_likelihood + 1e-6


def test_the_bundled_model_is_credited():
    path = model_path("english")
    notice = path.with_name("NOTICE.md").read_text()
    assert "CC BY-SA 4.0" in notice and "WordNet 3.0 Copyright 2006 by Princeton" in notice
