import json
import pickle
from pathlib import Path

import pytest

from hmmtag.api.table import terms_of
from hmmtag.errors import OptionError
from hmmtag.kernels.text.strings import Strings
from hmmtag.models.storage import load_model
from hmmtag.pipeline import scheduling
from hmmtag.pipeline.flow import Pipeline
from hmmtag.text.batch import Batch
from tests.support import TRAIN, run, spawn, write

LIST = "scikit-learn\nC++\nNew York\nNew York Times\nYork\nYahoo!\nSt. Louis\n.NET\ncannot\n北京\n"


def tag(terms, text, *options, status=0):
    return run("tag", "--terms", write("terms.txt", terms), *options, input=text, status=status)


def sentences(terms, text, *options):
    ran = tag(terms, text, "--from", "text", "--to", "jsonl", *options)
    return ["|".join(record["words"]) for record in ran.records]


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("Scikit-learn is not in C++. It is new.", ["Scikit-learn|is|not|in|C++|.", "It|is|new|."]),
        ("C++'s rules cannot change", ["C++|'s|rules|cannot|change"]),
        ("in New   York, the New York Times", ["in|New York|,|the|New York Times"]),
        ("Yahoo! Mail left St. Louis. We stay.", ["Yahoo!|Mail|left|St. Louis|.", "We|stay|."]),
        ("New Yorkshire and new york", ["New|Yorkshire|and|new|york"]),
        ("in New\nYork", ["in|New", "York"]),
        ("a New York-based (C++/.NET) café", ["a|New York|-|based|(|C++|/|.NET|)|café"]),
        ("see https://a.org/York/b or York@a.org", ["see|https://a.org/York/b|or|York@a.org"]),
        ("北京", ["北京"]),
    ],
)
def test_each_term_is_one_token(text, wanted):
    assert sentences(LIST, text) == wanted


def test_a_model_that_splits_by_the_rules():
    run("train", TRAIN, "--tags-only", "-o", "m.json")
    found = sentences(LIST + "McDonald's\n", "C++'s McDonald's isn't St. Louis.", "-m", "m.json")
    assert found == ["C++|'s|McDonald's|is|n't|St. Louis|."]


@pytest.mark.parametrize(
    "terms",
    [
        "New York\tNOUN\tbig apple\nC++\n",
        "New York,NOUN,big apple\nC++,,\n",
        '\ufeffMy terms;;\r\n\r\nLemma;Term;POS;Note\r\nbig apple;"New York";NOUN;x\r\n;C++;;\r\n',
        "term\ttag\tlemma\nNew York\tNN\tbig apple\nC++\t_\t_\n",
    ],
)
def test_tags_and_lemmas_in_each_dialect(terms):
    (record,) = tag(terms, "We like New York and C++.", "--lemmas", "--to", "jsonl").records
    assert record["words"][2:5] == ["New York", "and", "C++"]
    assert (record["tags"][2], record["lemmas"][2]) == ("NOUN", "big apple")


def test_a_plain_list_keeps_its_commas_and_spaces():
    found = sentences("term\nWashington, D.C.\nMalcolm X\n", "Malcolm X saw Washington, D.C. too")
    assert found == ["Malcolm X|saw|Washington, D.C.|too"]


@pytest.mark.parametrize("options", [(), ("--review",), ("--posterior",)])
def test_a_tag_holds_however_tags_are_chosen(options):
    assert tag("time VERB\n", "Time flies like an arrow", *options).out.startswith("Time/VERB")


def test_a_tag_steers_its_neighbours_and_has_its_rank():
    lexicon = write("lexicon.txt", "Time\tADJ\n")
    ran = tag("Time\tVERB\n", "Time flies like an arrow", "--lexicon", lexicon)
    assert ran.out.startswith("Time/VERB flies/NOUN")
    assert tag("Time\tVERB\n", "Time/NOUN flies", "--keep-tags").out.startswith("Time/NOUN")


def test_split_input_keeps_its_words():
    line = json.dumps({"words": ["New York", "New", "York"]})
    (record,) = tag("New York\tINTJ\n", line, "--from", "jsonl").records
    assert [x == "INTJ" for x in record["tags"]] == [True, False, False]


def test_documents_stay_apart():
    texts = ["in New", "York é New York", "", "C++"]
    lines = "".join(json.dumps({"text": text}) + "\n" for text in texts)
    found = [record["words"] for record in tag(LIST, lines, "--from", "jsonl").records]
    assert found == [["in", "New"], ["York", "é", "New York"], [], ["C++"]]


def test_blank_lines_stay():
    assert tag("C++\tX\n", "\nC++\n\nC++\n\n", "--from", "lines").out == "\nC++/X\n\nC++/X\n\n"


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("a\tNOUN\nb\tNOUM\n", "terms.txt:2: the model has no tag 'NOUM'"),
        ("a,NOUM\n", "terms.txt:1: the model has no tag 'NOUM'"),
        ("a\tNOUN\na\tVERB\n", "terms.txt:2: 'a' has two tags"),
        ("run\tNOUN\tVERB\n", "terms.txt:1: 'run' has more than a tag and a lemma"),
        ("a\tNOUN\n\tVERB\n", "terms.txt:2: this line has no term"),
    ],
)
def test_a_bad_line_is_named(terms, message):
    assert message in tag(terms, "a", status=1).err


def test_no_output_replaces_the_file():
    ran = spawn("tag", "--terms", write("terms.txt", LIST), "-o", "terms.txt", input=b"a")
    assert ran.status and "the terms" in ran.err
    assert Path("terms.txt").read_bytes() == LIST.encode()


def test_processes_give_the_same():
    for i in range(scheduling.LEAST_FILES_FOR_PROCESSES + 1):
        write(f"in/{i}.txt", f"We saw {i} owls in St. Louis.\n")
    command = "tag", "in", "--terms", write("terms.txt", "St. Louis\tX\n")
    assert spawn(*command, "-j", 2).out == (out := run(*command, "-j", 1).out)
    assert "Louis/X" in out


def test_a_line_longer_than_a_block_loses_nothing():
    found = sentences("go. Now\n", "We go. Now " * 150_000)
    assert "|".join(found).split("|") == ["We", "go. Now"] * 150_000


@pytest.mark.parametrize("value", [["New York"], {"New York": None}, {"New York": ("X", "ny")}])
def test_terms_from_python_survive_pickling_and_have_offsets(value):
    model = load_model(None)
    pipeline = Pipeline(model, terms=terms_of(value, model))
    texts = Batch.of_texts(Strings.of(["é New  York's\n", "New York\n"]))
    pipeline.run(texts, views := {"upos": model.hmm.view()})
    batch = pickle.loads(pickle.dumps(pipeline)).run(texts, views)
    assert batch.words.tolist() == ["é", "New York", "'s", "New York"]
    assert [x.tolist() for x in batch.character_spans()] == [[0, 2, 11, 0], [1, 11, 13, 8]]


@pytest.mark.parametrize("value", [3, [3], [" "], {"a": "NOUM"}, {"a": ("X", "a", "b")}])
def test_bad_terms_from_python(value):
    with pytest.raises(OptionError):
        terms_of(value, load_model(None))


@pytest.mark.parametrize("content", ['term,tag\n"New\nYork",PROPN\n', "\n```\nNew York\n```\n"])
def test_a_broken_cell_or_a_fence_is_no_term(content):
    ran = run("tag", "--terms", write("terms.csv", content), input="New York", status=1)
    assert ran.err.startswith("terms.csv:2: ")


def test_a_stray_tab_leaves_a_file_of_commas_as_it_is():
    terms = write("terms.csv", "term,tag\nNew York,NOUN\t\nC++,NOUN\n")
    assert run("tag", "--terms", terms, input="I like C++").out.endswith(" C++/NOUN\n")


def test_an_underscore_leaves_the_lemma_to_the_model():
    ran = tag("dogs\tNOUN\t_\n", "The dogs ran", "--lemmas", "--to", "jsonl")
    assert ran.json["lemmas"] == ["the", "dog", "run"]
