"""The two promises: released models open, and released names keep working.

Nothing under tests/released/ is ever rewritten, and the lists here only grow.
"""

import inspect
import io
import pickle
import re
import subprocess
import sys
from dataclasses import fields
from operator import attrgetter

import pytest
from pytest import approx

import hmmtag
from tests.support import DATA, EVERY_COMMAND, RAW, ROOT, TEST, Ran, read_json, run, write

MODELS = sorted(ROOT.glob("tests/released/*/*.json"))
VERSIONS = 1, 2, 3  # Of the format. A release that writes a new one adds it, with its models.


def input_for(path):
    own = path.with_suffix(".txt")
    return f"tokens:{own if own.exists() else path.with_name('input.txt')}"


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_released_model_opens_whole_and_decodes_as_it_did(path):
    records = run("decode", "-m", path, input_for(path), "--posterior", "--json").records
    for told, wanted in zip(
        records, Ran(0, path.with_suffix(".jsonl").read_bytes(), "").records, strict=True
    ):
        assert told.pop("posteriors") == [approx(shares) for shares in wanted.pop("posteriors")]
        for key, value in wanted.items():
            assert told[key] == (approx(value, rel=1e-9) if "log" in key else value)
    hmmtag.load(path).save("again.json")
    assert read_json("again.json") == read_json(path)


def test_a_released_tokeniser_and_lemmas_work_as_they_did():
    folder = ROOT / "tests/released/2"
    text = "--from", "text", folder / "raw.txt"
    ran = run("tag", "-m", folder / "tagger.json", *text, "--lemmas", "--to", "conllu")
    without_spacing = re.sub(r"\tSpacesAfter=[^|\n]+\n", "\t_\n", ran.out)  # That is an addition.
    assert without_spacing == (folder / "tagger.conllu").read_text("utf-8")


@pytest.mark.parametrize("name", ["tagger-review", "tagger-em", "tagger-morphology"])
def test_a_released_review_works_as_it_did(name):
    path = ROOT / f"tests/released/2/{name}.json"
    ran = run("tag", "-m", path, input_for(path), "--review", "--confidence", "--to", "conllu")
    assert ran.out == path.with_suffix(".reviewed").read_text("utf-8")


@pytest.mark.parametrize("raw", sorted(ROOT.glob("tests/released/3/*.raw")), ids=lambda x: x.stem)
def test_every_step_of_the_third_release_works_as_it_did(raw):
    model = raw.with_suffix(".json")
    steps = [f"--{name}" for name in ("lemmas", "feats", "review") if name in read_json(model)]
    ran = run("tag", "-m", model, f"text:{raw}", *steps, "--confidence", "--to", "conllu")
    assert ran.out == raw.with_suffix(".conllu").read_text("utf-8")


def test_a_released_dictionary_keeps_its_classes():
    ran = run("inspect", ROOT / "tests/released/2/tagger-review.json", "--word", "wades", "--json")
    assert ran.json["dictionary"] == {"wades": ["verb", "verb-s"]}


@pytest.mark.parametrize("version", VERSIONS)
def test_every_kind_has_a_released_model(version):
    files = [read_json(path) for path in MODELS if path.parent.name == str(version)]
    assert {file["kind"] for file in files} == {"tagger", "hmm", "chain"}
    # A model is saved in the first version that holds it, and the third added only to the tagger.
    assert {file["version"] for file in files if file["kind"] == "tagger"} == {version}


def test_every_new_part_has_a_released_model():
    files = [read_json(path) for path in MODELS]
    for parent, members in {
        None: "splitter lemmas dictionary review silent arc_emissions contexts feats clauses",
        "splitter": "contractions multiword sentences words",
        "lemmas": "cautious listed rivals bases",
        "constants": "short_line capital_share overconfidence",
    }.items():
        found = {key for file in files for key in (file.get(parent, ()) if parent else file)}
        assert found >= set(members.split())


PICKLES = sorted(ROOT.glob("tests/released/*/*.pickle"))


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_released_pickle_opens_whole_in_a_fresh_process(path):
    code = "import pickle, sys; pickle.load(sys.stdin.buffer).save('again.json')"
    subprocess.run([sys.executable, "-c", code], input=path.read_bytes(), check=True)
    assert read_json("again.json") == read_json(path.with_suffix(".json"))

    wanted = Ran(0, path.with_suffix(".jsonl").read_bytes(), "").records[0]
    decoding = pickle.loads(path.read_bytes()).decode(wanted["words"])
    assert (decoding.tags, decoding.log_joint) == (wanted["tags"], approx(wanted["log_joint"]))


@pytest.mark.parametrize("version", VERSIONS)
def test_every_kind_has_a_released_pickle(version):
    models = [pickle.loads(x.read_bytes()) for x in PICKLES if x.parent.name == str(version)]
    assert {model.kind for model in models} == {"tagger", "hmm", "chain"}


def test_results_that_the_second_release_pickled():
    def loaded(name):
        return pickle.loads((ROOT / "tests/released/2" / name).read_bytes())

    model, decoding = loaded("tagger.pickle"), loaded("decoding.pkl")
    assert loaded("words.pkl") == model.annotate("Les chats", lemmas=True)
    assert decoding.log_joint == approx(model.decode(decoding.words).log_joint)


@pytest.mark.parametrize("path", MODELS, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_a_new_pickle_names_only_the_public_class(path):
    class Watchful(pickle.Unpickler):
        def find_class(self, module, name):
            assert (module, name) == ("hmmtag", "Model")
            return hmmtag.Model

    Watchful(io.BytesIO(pickle.dumps(hmmtag.load(path)))).load().save("again.json")
    assert read_json("again.json") == read_json(path)


def test_a_pickle_keeps_the_warnings_of_loading():
    model = hmmtag.load(write("m.json", {"transitions": {"a": {"a": 0.995}}}))
    assert pickle.loads(pickle.dumps(model)).warnings == model.warnings != ()


EVERYWHERE = "-o --output -q --quiet"
READING = "--from --encoding --tag --word --sentence --map --unwrap -j --jobs"
OPTIONS = {
    "train": f"{READING} --kind --order --no-context --smoothing --unknown --add --add-unk "
    "--no-end --tags-only --dev --folds --json --dictionary --review --feats",
    "tag": f"{READING} -m --model --field --to --output-dir --skip-existing --posterior "
    "--confidence --lemmas --lexicon --terms --keep-tags --cluster --review "
    "--text --id --carry --only --offsets --suffix --feats",
    "decode": f"{READING} -m --model --field --posterior --nbest --group --trellis --plot --json",
    "score": f"{READING} -m --model --field --predicted --posterior --against --map-predicted "
    "--errors --lemmas --raw --likelihood --json --number --plot --seed --review --feats",
    "em": f"{READING} -m --model --labelled --lexicon --states --rounds --tolerance --weight --dev "
    "--hard --init --restarts --seed --freeze --tie --plot --json --cluster --dictionary --mix",
    "sample": "-m --model --field -n --count --length --seed --to",
    "inspect": "-m --model --field --word --stationary --damping --dot --json",
    "treebanks": "--json",
    "convert": f"{READING} -m --model --to --text --id --carry",
}


def test_commands_and_options():
    found = {
        name: {x for p in c.params for x in p.opts if x[0] == "-"}
        for name, c in EVERY_COMMAND.items()
    }
    assert found == {
        name: set(f"{EVERYWHERE} {listed}".split()) for name, listed in OPTIONS.items()
    }


def test_json_keys():
    asked = "--posterior", "--nbest", 2, "--group", "a=NOUN", "--trellis", "--json"
    told = run("decode", *asked, input="Owls fly").json
    report = run(
        "score",
        TEST,
        "--map",
        write("map", "NOUN X"),
        "--against",
        "english",
        "--errors",
        1,
        "--json",
    ).json
    likelihood = run("score", TEST, "--likelihood", "--against", "english", "--json").json
    first, *_, last = run("em", RAW, "--states", "1..2", "-o", "m.json", "--json").records
    for record, wanted in [
        (
            told,
            "words tags states log_joint log_likelihood posterior_tags posterior_log_joint "
            "posteriors nbest groups trellis",
        ),
        (told["nbest"][0], "tags states log_joint"),
        (
            told["trellis"],
            "forward backward viterbi log_forward log_backward log_viterbi "
            "backpointers transitions",
        ),
        (
            report,
            "words sentences accuracy interval known_accuracy unknown_accuracy "
            "sentence_accuracy baseline_accuracy tags confusions many_to_one v_measure "
            "signature against errors",
        ),
        (report["tags"]["DET"], "precision recall f1 support"),
        (report["confusions"][0], "gold predicted count examples"),
        (report["against"], "accuracy difference p_value"),
        (report["errors"][0], "file line before word after gold predicted confidence"),
        (likelihood, "sequences words log_likelihood perplexity log2_odds"),
        (likelihood["sequences"][0], "words log_likelihood log_joint log2_odds"),
        (first, "states round log_likelihood dev_accuracy"),
        (last, "kept_round stopped log_likelihood states bic"),
        (run("tag", "--to", "jsonl", "--confidence", input="Owls").json, "words tags confidence"),
        (
            run("inspect", "--json").json,
            "kind fields provenance vocabulary states tags transitions typical_words",
        ),
        (
            run("inspect", "--json", "--word", "a").json,
            "word known counts guess tags before after features dictionary",
        ),
        (run("treebanks", "--json").json, "release cache treebanks"),
        (run("treebanks", "--json").json["treebanks"][0], "code treebank cached model licence"),
        (run("inspect", "--json", "--stationary").json, "stationary period"),
    ]:
        assert set(record) == set(wanted.split())


def test_json_keys_of_the_second_release():
    folder, lemmas = ROOT / "tests/released/2", ("--to", "jsonl", "--lemmas")
    rolls = DATA / "rolls.txt"
    mixed = "--mix", DATA / "casino.json", "--mix", DATA / "casino.json"
    gold = "-m", folder / "tagger.json", folder / "tagger.conllu"
    report = run("score", *gold, "--raw", "--lemmas", "--json").json

    def last_line(*start):
        return run("em", f"chars:{rolls}", *start, "-o", "m.json", "--json").records[-1]

    for record, wanted in [
        (run("tag", *lemmas, input="Owls").json, "words tags lemmas"),
        (report, "lemma_accuracy raw"),
        (report["raw"], "tokens sentences words tags lemmas"),
        (run("decode", "-m", folder / "hmm-silent.json", "--json", input="G C A").json, "path"),
        (run("inspect", folder / "hmm-silent.json", "--json").json, "silent"),
        (run("inspect", folder / "hmm-arcs.json", "--json").json, "arc_emissions"),
        (run("inspect", folder / "chain-contexts.json", "--json").json, "contexts after_contexts"),
        (last_line(*mixed), "weights"),
        (last_line("--states", "auto"), "states arcs bic"),
    ]:
        assert set(record) >= set(wanted.split())


def test_json_keys_of_the_third_release():
    folder = ROOT / "tests/released/3"
    model = "-m", folder / "tagger.json", "--feats"
    report = run("score", *model, folder / "tagger.conllu", "--raw", "--lemmas", "--json").json
    assert set(report) >= {"feats_accuracy", "gold_lemmas"} and "feats" in report["raw"]

    documents = write("a.csv", "id,text\n7,vaj gris vaj .\n")
    record = run("tag", *model, documents, "--text", "text", "--offsets", "--to", "jsonl").records[
        0
    ]
    assert set(record) >= set("doc_id words tags feats starts ends".split())


SIGNATURES = {
    "load": "path",
    "read": "paths format encoding tag word unwrap map sentence",
    "train": "sentences kind order context smoothing unknown add add_unk end tags_only "
    "dictionary review feats",
    "score": "model gold field posterior lemmas raw review feats",
    "em": "raw model labelled lexicon states dev rounds tolerance weight hard init restarts seed "
    "freeze tie jobs dictionary mix",
    "Model.tag": "self words field posterior review tokens",
    "Model.tag_sents": "self sentences field posterior review",
    "Model.annotate": "self text field lemmas review feats",
    "Model.table": "self texts ids lemmas feats review confidence only terms jobs",
    "Model.decode": "self words field nbest",
    "Model.save": "self path",
    "Corpus.words": "self",
}


def test_the_python_api():
    classes = "Corpus Decoding Model Word HmmtagError InputError ModelError OptionError __version__"
    assert set(hmmtag.__all__) == {*classes.split(), *(x for x in SIGNATURES if "." not in x)}
    for name, wanted in SIGNATURES.items():
        parameters = list(inspect.signature(attrgetter(name)(hmmtag)).parameters.values())
        old, new = parameters[: len(wanted.split())], parameters[len(wanted.split()) :]
        assert [parameter.name for parameter in old] == wanted.split()
        assert all(parameter.default is not parameter.empty for parameter in new)
    public = {name for name in dir(hmmtag.Model) if not name.startswith("_")}
    for_nltk = "accuracy evaluate confusion precision recall f_measure evaluate_per_tag"
    for_nltk += " backoff choose_tag tag_one"
    own = "tag tag_sents annotate table decode save kind fields tags warnings"
    assert public == set(f"{own} {for_nltk}".split())
    told = "words tags log_joint log_likelihood posterior_tags posterior_log_joint posteriors nbest"
    assert [field.name for field in fields(hmmtag.Decoding)] == [*told.split(), "path"]
    assert [field.name for field in fields(hmmtag.Word)] == "text tag lemma start end feats".split()
