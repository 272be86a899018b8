"""The stages of `make english` that need no teacher, on a little text, and the model they made."""

import json
import re
import subprocess
import sys

from hmmtag.models.storage import model_path
from tests.support import ROOT, TRAIN, read_json, run, wordnet, write


def script(name, *arguments):
    subprocess.run([sys.executable, ROOT / "scripts" / f"{name}.py", *arguments], check=True)


def small_wordnet():
    """Every hundredth sense."""
    for path in [*wordnet().glob("data.*"), *wordnet().glob("*.exc"), wordnet() / "cntlist.rev"]:
        lines = path.read_text("ascii").splitlines(keepends=True)
        kept = [x for i, x in enumerate(lines) if i % 100 == 0 or re.search(" (whisk|zip) 0", x)]
        write(f"wordnet/{path.name}", "".join(kept))
    return "wordnet"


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
