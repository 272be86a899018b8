"""What ran in a release still runs, and writes what it wrote. It may earn a warning.

Each command line and call here ended well in the release that it is listed under. The lists only
grow.
"""

import json
import pickle
import re
import shlex
from pathlib import Path

import pytest
from pytest import approx

import hmmtag
from tests.released.commands import (
    INPUTS,
    LINES,
    OTHERS,
    PAIRS,
    TAGGED,
    WORDS,
    folder_of,
    set_out,
    written_by,
)
from tests.support import RAW, ROOT, TRAIN, read_json, run, write

RELEASED = ROOT / "tests/released"
# For each line, the last release that lists it.
RELEASE_OF = {line: release for release, lines in LINES.items() for line in lines}
RECORDED = {
    release: dict(map(json.loads, (folder_of(release) / "written.jsonl").read_bytes().splitlines()))
    for release in LINES
}
# What the text of the first two releases has gained, and what stood in its place.
ADDITIONS = [
    (r"(?m)^# (sent_id|newdoc id) = .*\n", ""),
    (r"(?m)\tSpacesAfter=\\n$", "\t_"),
    (r"(?m)^# In all, .*\n", ""),
    (r"; \d+ gold lemmas", ""),
]
# In a signature, the version and the digest of a model that may just have been trained.
SIGNED = r"hmmtag:[\d.]+(\|model:\w+)?"


@pytest.fixture(autouse=True)
def files(in_empty_folder):
    set_out("3")


def assert_same(now, then, release):
    """A record may have gained keys, and a text the additions."""
    if isinstance(then, dict):
        assert now.keys() >= then.keys()
        for key in then.keys() - {"cache"}:  # That one is a path of the machine's.
            assert_same(now[key], then[key], release)
    elif isinstance(then, list):
        for pair in zip(now, then, strict=True):
            assert_same(*pair, release)
    elif isinstance(then, str):
        for addition, before in ADDITIONS if release < "3" else ():
            now, then = (re.sub(addition, before, text) for text in (now, then))
        assert re.sub(SIGNED, "", now) == re.sub(SIGNED, "", then)
    else:
        assert now == (approx(then, rel=1e-5) if isinstance(then, float) else then)


@pytest.mark.parametrize("line", RELEASE_OF)
def test_a_released_command_line_writes_what_it_wrote(line):
    release = RELEASE_OF[line]
    set_out(release)
    now, then = written_by(line), RECORDED[release][line]
    assert now.keys() == then.keys()
    if "--labelled" in line and "--json" in line:  # Of a new tagger, which may be a better one.
        for ours, theirs in zip(now["-"], then["-"], strict=True):
            assert ours["log_likelihood"] == approx(theirs["log_likelihood"], rel=0.1)
            ours["log_likelihood"] = theirs["log_likelihood"]
    if line.startswith("score") and "--json" in line and " -m " not in line:
        # The bundled model's commonest tag for a word changes with the text that it learns from.
        now["-"][0]["baseline_accuracy"] = then["-"][0]["baseline_accuracy"]
    assert_same(now, then, release)


def outcome(line):
    """What it wrote, to standard output and to a file called out; and its messages."""
    ran, out = run(*shlex.split(line)), Path("out")
    return (ran.data, out.is_file() and out.read_bytes()), ran.err


# The first release took each of these options and ignored it.
IDLE = [
    *((f"{command} {name}", "--unwrap") for name in TAGGED for command in (
        "tag -m tagger", "train -o out", "score -m tagger",
    )),
    ("decode -m tagger a.fa", "--unwrap"),
    ("convert -m tagger lines:a.txt", "--unwrap"),
    ("em a.tsv -m hmm --rounds 1 -o out", "--unwrap"),
    ("decode a.conllu -m tagger", "--map map"),
    ("score a.pos -m chain --likelihood", "--map map"),
    ("train a.txt --kind chain -o out", "--map map"),
    ("em a.txt -m hmm --rounds 1 -o out", "--map map"),
    ("em a.txt -m hmm --rounds 1 -o out", "--tag xpos"),
    ("tag a.txt -m chain", "--lexicon chain-lexicon"),
    ("convert a.tsv -m tagger", "--word 2"),
    ("convert a.conllu -m tagger", "--tag 5"),
    ("tag a.txt -m tagger", "--lexicon ''"),
    ("tag a.txt -m tagger", "--map ''"),
    ("tag a.txt -m tagger", "--encoding ''"),
    ("tag a.txt -m tagger", "--cluster ''"),
    ("train a.pos -o out", "--dev ''"),
    ("train a.pos --folds 2", "-o ''"),
    ("score a.pos -m tagger", "--predicted ''"),
    ("score a.pos -m tagger", "--against ''"),
    ("score a.pos -m tagger", "--plot ''"),
    ("em a.txt --states 2 --rounds 1 -o out", "-m ''"),
    ("em a.txt --states 2 --rounds 1 -o out", "--labelled ''"),
]  # fmt: skip


@pytest.mark.parametrize(("line", "option"), IDLE)
def test_an_option_that_the_first_release_ignored_earns_one_warning(line, option):
    written, err = outcome(f"{line} {option} -q")
    assert err.startswith(f"warning: {option.split()[0]} ")
    assert err.count("\n") == err.count("changes nothing") == 1
    assert outcome(f"{line} -q") == (written, "")


def test_unwrap_acts_on_the_text_in_a_mixed_folder():
    ran = run("tag", "-m", "tagger", "--unwrap", "mixed")
    assert ran.out.startswith("The/DET dog/NOUN runs/VERB ./PUNCT\n")
    assert ran.out.endswith(TAGGED["a.tsv"])
    assert ran.err == "warning: --unwrap changes nothing in the format vertical\n"


def test_a_tie_of_one_state_earns_a_warning():
    line = "em a.txt -m hmm --rounds 2 -o out --json"
    tied = run(*line.split(), "--tie", "NOUN")
    assert "warning: --tie changes nothing" in tied.err and tied.out == run(*line.split()).out
    assert "warning" not in run(*line.split(), "--tie", "NOUN,VERB").err


def test_inspect_takes_an_empty_word_or_model():
    assert run("inspect", "hmm", "--word", "", "--json").json["word"] == ""
    assert "MODEL is empty" in run("inspect", "", "-m", "hmm").err


def test_a_rival_with_another_tag_set_is_scored():
    ran = run("score", "a.conllu", "-m", "tagger", "--against", "penn", "--json", "-q")
    assert (ran.json["accuracy"], ran.json["against"]["accuracy"]) == (1, 0)
    assert "warning: --against has another tag set" in ran.err


@pytest.mark.parametrize(
    ("options", "first_line"),
    [
        ("--tag 3 --to slash", "The/DT dog/NN runs/VBZ ./."),
        ("--tag 4 --to tokens", "The dog runs ."),
        ("--word 2 --to tokens", "DET NOUN VERB PUNCT"),
        ("--word +1 --to tokens", "The dog runs ."),
    ],
)
def test_a_column_may_be_counted_whatever_its_heading(options, first_line):
    ran = run("convert", "headed.tsv", "-m", "tagger", *options.split())
    assert ran.out.splitlines()[0] == first_line


@pytest.mark.parametrize("order", [" 0", "+0", "-0"])
def test_an_order_is_read_as_any_integer_is(order):
    line = "train a.pos -o out --order"
    assert outcome(f"{line} '{order}'") == outcome(f"{line} 0")


@pytest.mark.parametrize("name", INPUTS)
def test_a_model_that_learnt_from_a_numbered_column_tags_any_file(name):
    run("train", "a.tsv", "--tag", 2, "-o", "second")
    assert run("tag", name, "-m", "second", "--to", "slash").out
    run("em", name, "--labelled", "a.tsv", "--tag", 2, "--rounds", 1, "-o", "out")


def test_a_doubtful_column_stops_tag_only_if_it_would_be_overwritten():
    asked = "tag", "entities.tsv", "-m", "tagger"
    assert run(*asked, "--to", "slash").out.endswith(" runs/VERB\n")
    assert run(*asked, "--keep-tags").out == OTHERS["entities.tsv"]
    for more in ([], ["--to", "vertical"]):
        assert "may not hold tags" in run(*asked, *more, status=1).err


def learnt(**options):
    start = {} if {"states", "lexicon"} & options.keys() else {"model": hmmtag.load("hmm")}
    return hmmtag.em(WORDS, **{"rounds": 2} | start | options).decode(WORDS[0])


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ({"jobs": -1}, {}),
        ({"jobs": 0}, {}),
        ({"jobs": 0.5}, {}),
        ({"seed": None}, {}),
        ({"tie": [["NOUN"], []]}, {}),
        ({"tie": "", "tolerance": ""}, {}),
        ({"rounds": 0.5}, {"rounds": 1}),
        ({"states": True, "model": False}, {"states": 1}),
        ({"lexicon": {"dog": [], "The": ["D"]}}, {"lexicon": {"The": ["D"]}}),
    ],
    ids=str,
)
def test_em_takes_what_the_first_release_took(given, meant):
    assert learnt(**given) == learnt(**meant)


def test_a_flag_of_the_first_release_counts_by_its_truth():
    model = hmmtag.load("tagger")
    with pytest.warns(UserWarning, match="posterior='yes' counts as True"):
        assert model.tag(WORDS[0], field=False, posterior="yes") == PAIRS[0]
    with pytest.warns(UserWarning, match="hard=2 counts as True"):
        assert learnt(hard=2) == learnt(hard=True)
    with pytest.raises(hmmtag.OptionError):
        model.annotate("The dog runs.", lemmas="yes")


def test_a_program_may_train_on_a_folder_with_its_test_file():
    write("treebank/train.pos", "a/X b/Y\n"), write("treebank/test.pos", "c/Z d/Y\n")
    with pytest.warns(UserWarning, match="not for training"):
        assert set(hmmtag.train(hmmtag.read("treebank")).tags) == set("XYZ")


def test_calls_of_the_second_release():
    corpus = hmmtag.read("headed.tsv", word="word", tag="tag", map={"NOUN": "N"})
    model = hmmtag.train(corpus, tags_only=True, dictionary={"owl": "noun"})
    assert model.accuracy(corpus) == hmmtag.score(model, corpus)["accuracy"] == 1
    assert hmmtag.load("tagger").annotate("The dog runs.", lemmas=True)[0][1].lemma == "dog"
    assert hmmtag.em(WORDS, mix=[hmmtag.load("hmm")] * 2, rounds=1).kind == "hmm"


def test_a_decoding_that_the_first_release_pickled_prints():
    decoding = pickle.loads((RELEASED / "1/decoding.pkl").read_bytes())
    assert str(decoding).endswith(f"path={decoding.tags})")
    assert pickle.loads(pickle.dumps(decoding)) == decoding


@pytest.mark.parametrize("release", ["1", "2"])
def test_a_corpus_that_a_release_pickled_is_read(release):
    write("a.tsv", "We\tPRON\tPRP\nswim\tVERB\tVBP\n")
    # Of a.tsv, with word=1 and tag=3.
    corpus = pickle.loads((RELEASED / release / "corpus.pkl").read_bytes())
    assert list(corpus) == [[("We", "PRP"), ("swim", "VBP")]]


def test_em_updates_a_model_in_place():
    run("train", TRAIN, "-o", "m.json")
    run("em", RAW, "-m", "m.json", "-o", "m.json")
    assert len(read_json("m.json")["provenance"]["em"]) == 1


def test_prose_under_the_extension_of_negra_and_a_picture_of_a_licence():
    write("docs/notes.export", "We swim.\n")
    write("docs/license-terms.png", b"\x89PNG\0")
    assert run("tag", "docs").out == "We/PRON swim/VERB ./PUNCT\n"
