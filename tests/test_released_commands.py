"""What ran in a release still runs. It may earn a warning, never a refusal.

Each command line and call here ended well in the release that it is listed under. The lists only
grow.
"""

import pickle
import shlex
import shutil
from pathlib import Path

import pytest

import hmmtag
from tests.support import RAW, ROOT, TRAIN, read_json, run, write

RELEASED = ROOT / "tests/released"
SENTENCES = [
    [("The", "DET", "DT"), ("dog", "NOUN", "NN"), ("runs", "VERB", "VBZ"), (".", "PUNCT", ".")],
    [("A", "DET", "DT"), ("cat", "NOUN", "NN"), ("naps", "VERB", "VBZ"), (".", "PUNCT", ".")],
] * 2
WORDS = [[word for word, *_ in sentence] for sentence in SENTENCES]
PAIRS = [[(word, tag) for word, tag, _ in sentence] for sentence in SENTENCES]


def spelt(token, between="\n", sentence="{}\n\n"):
    def tokens(words):
        return (token.format(i=i, w=w, u=u, x=x) for i, (w, u, x) in enumerate(words, 1))

    return "".join(sentence.format(between.join(tokens(words))) for words in SENTENCES)


TAGGED = {
    "a.conllu": spelt("{i}\t{w}\t{w}\t{u}\t{x}\t_\t0\tdep\t_\t_"),
    "a.conll": spelt("{w} {u} O"),
    "a.tsv": spelt("{w}\t{u}"),
    "headed.tsv": "word\ttag\n" + spelt("{w}\t{u}\t{x}"),
    "a.pos": spelt("{w}/{u}", " ", "{}\n"),
    "a.mrg": spelt("({u} {w})", " ", "(S {})\n"),
    "a.jsonl": '{"words": ["The", "dog"], "tags": ["DET", "NOUN"]}\n' * 2,
}
OTHERS = {
    "a.txt": spelt("{w}", " ", "{}\n"),
    "a.fa": ">a\nACGT\n",
    "mixed/a.txt": "The dog\nruns.\n",
    "mixed/b.tsv": TAGGED["a.tsv"],
    "entities.tsv": "Ann\tB-PER\nruns\tO\n",
    "map": "NOUN\tN\n",
    "lexicon": "dog\tNOUN\nThe\tDET\n",
    "chain-lexicon": "dog\tdog\n",
}
INPUTS = [*TAGGED, "a.txt", "lines:a.txt", "tokens:a.txt", "chars:a.txt", "a.fa", "mixed"]


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    gold, smooth = write(folder / "gold", TAGGED["a.conllu"]), {"add": 1, "add_unk": True}
    hmmtag.train(hmmtag.read(gold, tag="upos,xpos")).save(folder / "tagger")
    hmmtag.train(hmmtag.read(gold, tag="xpos")).save(folder / "penn")
    hmmtag.train(PAIRS, kind="hmm", **smooth).save(folder / "hmm")
    hmmtag.train(WORDS, kind="chain", **smooth).save(folder / "chain")
    return folder


@pytest.fixture(autouse=True)
def files(in_empty_folder, models):
    shutil.copytree(models, ".", dirs_exist_ok=True)
    for name, text in (TAGGED | OTHERS).items():
        write(name, text)


def outcome(line):
    """What it wrote, to standard output and to a file called out; and its messages."""
    ran, out = run(*shlex.split(line)), Path("out")
    return (ran.data, out.is_file() and out.read_bytes()), ran.err


FIRST = [
    *(f"{command} {name}" for name in INPUTS for command in (
        "tag -m tagger --confidence", "tag -m hmm --to conllu", "tag -m chain",
        "decode -m tagger", "convert -m tagger --to jsonl", "score -m chain --likelihood",
        "train --kind chain -o out", "em -m hmm --rounds 1 -o out",
    )),
    *(f"{command} {name}" for name in TAGGED for command in (
        "train -o out", "score -m tagger", "tag -m tagger --keep-tags --map map",
    )),
    "tag a.txt --field xpos --posterior --to vertical -j 1 -q --from text --encoding latin-1",
    "tag mixed -m tagger --lexicon lexicon --output-dir out --skip-existing",
    "tag a.tsv -m tagger --word 1 --tag 3 -o a.tsv",
    "train a.conllu --tag upos,xpos --order 1 --no-context --unknown suffix --dev a.pos -o out",
    "train a.pos --smoothing add-k --add 0.5 --folds 2 --json",
    "train a.pos --kind hmm --add 1 --add-unk --no-end -o out",
    "score a.conllu -m tagger --against hmm --posterior --errors 1 --seed 1 --json",
    "score a.conllu --predicted a.pos --map map --map-predicted map --number",
    "decode a.txt -m hmm --posterior --nbest 2 --group a=NOUN,VERB --trellis --json",
    "em a.txt --labelled a.pos --dev a.tsv --weight 0.1 --rounds 1 --seed 1 --json -o out",
    "em a.txt --states 1..2 --init random --restarts 2 --rounds 2 --tolerance 0 -o out",
    "em a.txt --lexicon lexicon --hard --freeze start --tie DET,NOUN --rounds 1 -o out",
    "sample -m tagger -n 2 --length 3 --seed 1 --field xpos --to conllu",
    "inspect tagger --word dog --json",
    "inspect -m chain --stationary --damping 0.85",
    "inspect hmm --dot",
]  # fmt: skip
SECOND = [
    "tag a.txt --lemmas --review --to conllu",
    "tag headed.tsv -m tagger --word word --tag mine",
    "tag tokens:a.txt -m hmm --unwrap",
    "train a.conllu --tags-only --dictionary lexicon -o out",
    "train a.pos --kind hmm --order 2 -o out",
    "train a.txt --kind chain --order auto -o out",
    "score a.conllu -m tagger --lemmas --raw",
    "convert a.conllu --word form --tag xpos --to slash",
    "convert a.conll --sentence 3 --to slash",
    "em a.txt --mix hmm --mix hmm --rounds 1 -o out",
    "em a.txt --states auto --rounds 2 -o out",
    "em a.txt --labelled a.pos --dictionary lexicon --rounds 1 -o out",
    "treebanks --json",
]


@pytest.mark.parametrize("line", FIRST + SECOND)
def test_a_released_command_line_runs(line):
    run(*line.split())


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
