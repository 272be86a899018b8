"""The stages of `make english` that need no teacher, on a little text, and the model they made."""

import io
import json
import re
import subprocess
import sys
import tarfile
from pathlib import Path

from hmmtag.models.storage import model_path
from tests.support import ROOT, TRAIN, read_json, run, wordnet, write

ARCHIVES = {
    "LASER": ("data/tatoeba/v1/tatoeba.x-eng.eng", "We swim.\nWe swim.\nAsk me@host.org now.\n"),
    "OneStopEnglishCorpus": ("x-ReadingLevel/Adv-Txt/a.txt", "\ufeffOwls hunt. Mice hide.\n"),
    "public-domain-recipes": ("content/a.md", "- 1 egg\n1. Whisk the [*egg*](egg.md).\n"),
    "tldr": ("pages/common/a.md", "- Zip a folder:\n`zip {{folder}}`\n> See <https://x.org>.\n"),
    "query-wellformedness": ("dev.tsv", "Who 's there ?\t0.8\nWho there ?\t0.2\n"),
}


def script(name, *arguments):
    subprocess.run([sys.executable, ROOT / "scripts" / f"{name}.py", *arguments], check=True)


def small_wordnet():
    """Every hundredth sense."""
    for path in [*wordnet().glob("data.*"), *wordnet().glob("*.exc"), wordnet() / "cntlist.rev"]:
        lines = path.read_text("ascii").splitlines(keepends=True)
        kept = [x for i, x in enumerate(lines) if i % 100 == 0 or re.search(" (whisk|zip) 0", x)]
        write(f"wordnet/{path.name}", "".join(kept))
    return "wordnet"


def test_the_texts_are_cleaned_split_and_hinted():
    for name, (inner, text) in ARCHIVES.items():
        with tarfile.open(f"{name}.tar.gz", "w:gz") as archive:
            member = tarfile.TarInfo(f"{name}-commit/{inner}")
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    script("english_texts", TRAIN, ".", small_wordnet(), "texts.jsonl")

    records = list(map(json.loads, Path("texts.jsonl").read_text("utf-8").splitlines()))
    assert [("".join(x["words"]), x["hint"]) for x in records if x["source"] != "examples"] == [
        ("Weswim.", None),
        ("Owlshunt.", None),
        ("Micehide.", None),
        ("Whisktheegg.", [0, "verb", True]),
        ("Zipafolder.", [0, "verb", True]),
        ("Who'sthere?", None),
    ]
    assert {x["hint"][1] for x in records if x["source"] == "examples" and x["hint"]} == {
        "verb",
        "noun",
    }


def test_the_model_learns_from_both_kinds_of_label_and_keeps_no_address():
    words, upos, xpos = "Zorp it to me@host.org", "VERB PRON ADP PROPN", "VB PRP IN ADD"
    record = json.dumps({"words": words.split(), "upos": upos.split(), "xpos": xpos.split()})
    script("build_english", TRAIN, write("labels", f"{record}\n" * 30), small_wordnet(), "m.json")

    model = read_json("m.json")
    assert model.keys() >= {"clauses", "review", "dictionary", "splitter"}
    assert [x["words"] for x in model["provenance"]["sources"]] == [471, 30 * 4 + 6 * 5]
    assert "zorp" not in model["splitter"]["words"]["spellings"]
    assert "me@host.org" not in model["words"]
    ran = run("tag", "-m", "m.json", "--review", "--field", "xpos", input="He zorps it")
    assert ran.out == "He/PRP zorps/VBZ it/PRP\n"


def test_the_bundled_file_is_small_enough_and_holds_no_address():
    data = model_path("english").read_text("utf-8")
    assert model_path("english").stat().st_size <= 16_000_000
    assert set(re.findall(r"\w@([\w-]+\.[\w.-]+)", data)) == {"example.com"}


def test_the_notice_credits_every_source():
    notice = model_path("english").with_name("NOTICE.md").read_text("utf-8")
    assert not [name for name in (*ARCHIVES, "English-EWT", "WordNet") if name not in notice]
