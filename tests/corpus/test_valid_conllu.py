"""The CoNLL-U that hmmtag writes is valid, and the text can be rebuilt from it."""

import json
import re
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import run, start, udvalidate, write

ESCAPES = {"s": " ", "t": "\t", "r": "\r", "n": "\n", "p": "|", "\\": "\\"}


def unescaped(text):
    return re.sub(r"\\(u....|.)", lambda x: ESCAPES.get(x[1]) or chr(int(x[1][1:], 16)), text)


def rebuilt(conllu):
    text, covered_to = "", 0
    for line in conllu.split("\n"):
        id, *cells = line.split("\t")
        if not line:
            covered_to = 0
        elif line[0] != "#" and int(id.partition("-")[0]) > covered_to:
            covered_to = int(id.rpartition("-")[2])
            misc = {k: unescaped(v) for k, v in re.findall(r"(\w+)=([^|]*)", cells[-1])}
            text += misc.get("SpacesBefore", "") + misc.get("SpacesInToken", cells[0])
            text += misc.get("SpacesAfter", "" if "SpaceAfter" in misc else " ")
    return text


WORDS = st.sampled_from(["We", "isn't", "gov-", "ern", ".", '"', "café", "a|b", "3", "000"])
GAPS = st.sampled_from([" ", " ", "", "  ", "\t", "\n", "\n\n", "\r\n", "\xa0", " \n ", "\u3000"])


@given(GAPS, st.lists(st.tuples(WORDS, GAPS), min_size=1, max_size=8), st.booleans())
def test_the_text_can_be_rebuilt(opening, pieces, is_wrapped):
    text = opening + "".join(word + gap for word, gap in pieces) + "\n"
    asked = "--from", "text", "--to", "conllu", *["--unwrap"] * is_wrapped
    assert rebuilt(run("tag", write("a.txt", text), *asked).out) == text


def test_also_across_blocks_and_from_a_slow_pipe():
    text = "  We swim.  They don't.\n\n\n" * 60_000
    assert rebuilt(run("tag", write("a.txt", text), "--to", "conllu").out) == text

    with start("tag", "--from", "text", "--to", "conllu") as process:
        process.stdin.write(b"Go\n")
        process.stdin.flush()
        first = b"".join(iter(process.stdout.readline, b"\n"))
        rest = process.communicate(b"\n\n Stop\n", timeout=100)[0]
    assert rebuilt(f"{first.decode()}\n{rest.decode()}") == "Go\n\n\n Stop\n"


@pytest.mark.parametrize("options", [[], ["--unwrap"]])
def test_each_document_of_a_table_keeps_its_own_spacing(options):
    records = "".join(json.dumps({"text": x}) + "\n" for x in (" We  swim.\n", "", "\tGo\n\non\n"))
    tagged = run("tag", write("a.jsonl", records), *options, "--to", "conllu").out
    assert list(map(rebuilt, re.split("# newdoc.*", tagged)[1:])) == [
        " We  swim.\n",
        "\tGo\n\non\n",
    ]


def test_whatever_the_words_it_is_valid():
    decomposed = unicodedata.normalize("NFD", "cafés")
    words = [decomposed, " left", "right\xa0", "two  spaces", "\u212b", "a\u2028b"]
    files = [
        write("a.txt", f" The  {decomposed}\tisn't\xa0open.\n\n"),
        write("b.jsonl", json.dumps({"words": words})),
        write(
            "c.conll",
            "1\tWe\twe \tPRON\tPRP\tPerson=1|Case=Nom,Acc\t0\troot\t_\t_\n"
            "2\tgo\tgo\tVERB\tVB\t_\t1\tdep\t_\t_\n\n",
        ),
    ]
    for file in files:
        for options in ([], ["--lemmas", "--feats", "--offsets"][: 3 if "a" in file.name else 2]):
            run("tag", file, *options, "--to", "conllu", "-o", f"{file}{len(options)}.conllu")
    everything = "".join(path.read_text("utf-8") for path in sorted(Path().glob("*.conllu")))
    ids = iter(range(99))
    udvalidate(
        write("all", re.sub("sent_id = 1", lambda _: f"sent_id = s{next(ids)}", everything)), "en"
    )
    assert "\tCase=Acc,Nom|Person=1\t" in everything and "\ttwo spaces\t" in everything


@pytest.mark.parametrize("command", ["tag", "convert"])
@pytest.mark.parametrize(
    ("form", "feats", "said"),
    [
        ("cafe\u0301", "_", "NFC"),
        ("left\xa0", "_", "stray white space"),
        ("We", "Person=1|Case=Nom", "the FEATS of 'We' is out of alphabetical order"),
    ],
)
def test_a_file_that_is_only_rewritten_keeps_its_faults_with_a_warning(command, form, feats, said):
    row = "1\t{}\t_\tX\tFW\t{}\t0\troot\t_\t_\n\n"
    file = write("a.conllu", row.format("Go", "_") + row.format(form, feats))
    ran = run(command, file, "--to", "conllu")
    assert "a.conllu:3: " in ran.err and said in ran.err
    assert f"\t{form}\t" in ran.out and f"\t{feats}\t" in ran.out
    assert said not in run(command, file).err
