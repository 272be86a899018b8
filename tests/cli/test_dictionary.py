"""--dictionary: it guides and never forbids, and the model keeps it."""

import json
import pickle
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import hmmtag
from hmmtag.hmm.tagger.dictionary import NO_DICTIONARY
from hmmtag.kernels.tagger.dictionary import Entries
from hmmtag.kernels.text.strings import Strings
from tests.support import DATA, RAW, TRAIN, read_json, run, write


def invented(count, seed):
    random = np.random.default_rng(seed)
    return ["".join(random.choice(list("bdgklmnprstaeiou"), 7)) for _ in range(count)]


# Nothing in a word's spelling or its place tells its tag. Only the dictionary does.
SEEN, UNSEEN = invented(200, 0), invented(40, 1)
CLASS_OF = {word: ["thing", "deed"][i % 2] for i, word in enumerate(SEEN + UNSEEN)}
TAG_OF = {word: {"thing": "N", "deed": "V"}[name] for word, name in CLASS_OF.items()}
SENTENCES = [[(word, TAG_OF[word])] for word in SEEN]


def files(line="{}\t{}\n", head=""):
    corpus = write("a.txt", "".join(f"{word}/{TAG_OF[word]}\n" for word in SEEN))
    return f"slash:{corpus}", write(
        "d.tsv", head + "".join(map(line.format, CLASS_OF, CLASS_OF.values()))
    )


def tags_of(words, model="m.json"):
    tagged = run("tag", "-m", model, "--from", "tokens", "--to", "jsonl", input="\n".join(words))
    return [record["tags"][0] for record in tagged.records]


@pytest.mark.parametrize(
    ("line", "head"),
    [
        ("{}\t{}\n", ""),
        ("{},{}\r\n", "\ufeffword,class\r\n"),
        ("{} {}\n", ""),
        ("{1}\t{0}\n", "class\tword\n"),
        ("{}\t{};SG\n", ""),
    ],
)
def test_it_teaches_words_that_the_corpus_lacks(line, head):
    corpus, listed = files(line, head)
    run("train", corpus, "--dictionary", listed, "-o", "m.json")
    listed.unlink()
    assert tags_of(UNSEEN) == tags_of(map(str.upper, UNSEEN)) == [TAG_OF[x] for x in UNSEEN]
    assert read_json("m.json")["provenance"]["dictionary"] == {"words": len(CLASS_OF)}
    run("train", corpus, "-o", "m.json")
    assert tags_of(UNSEEN) != [TAG_OF[x] for x in UNSEEN]


def test_the_first_part_of_a_class_is_evidence_too():
    listed = {word: f"{name};{number}" for number, (word, name) in enumerate(CLASS_OF.items())}
    model = hmmtag.train(SENTENCES, dictionary=listed)
    assert [model.tag([word])[0][1] for word in UNSEEN] == [TAG_OF[x] for x in UNSEEN]


def test_it_never_forbids():
    model = hmmtag.train(
        [*SENTENCES, *[[("odd", "V")]] * 5], dictionary=CLASS_OF | {"odd": "thing"}
    )
    assert model.tag(["odd"]) == [("odd", "V")]


def test_python_makes_the_same_model_as_the_command():
    corpus, listed = files()
    run("train", corpus, "--dictionary", listed, "-o", "m.json")
    model = hmmtag.train(hmmtag.read(corpus), dictionary=CLASS_OF)
    pickle.loads(pickle.dumps(model)).save("again.json")
    assert read_json("again.json") == read_json("m.json")


def test_a_model_works_after_another_program_has_rewritten_its_json():
    listed = CLASS_OF | {'é"\\|=': ["a\\b"]}
    hmmtag.train(SENTENCES, dictionary=listed).save("m.json")
    write("m.json", json.dumps(read_json("m.json"), indent=1))
    assert tags_of(UNSEEN) == [TAG_OF[x] for x in UNSEEN]
    facts = run("inspect", "m.json", "--word", 'é"\\|=', "--json").json
    assert facts["dictionary"] == {'é"\\|=': ["a\\b"]}


@pytest.mark.parametrize("start", ["labelled", "model"])
def test_em_takes_one(start):
    corpus, listed = files()
    run("train", corpus, "-o", "old.json")
    options = ("--labelled", corpus) if start == "labelled" else ("-m", "old.json")
    run("em", "tokens:-", *options, "--dictionary", listed, "-o", "m.json", input="\n".join(SEEN))
    assert tags_of(UNSEEN) == [TAG_OF[x] for x in UNSEEN]


def test_em_adds_to_the_one_that_a_model_has():
    run("train", TRAIN, "--dictionary", write("old", "barks\tverb-s\n"), "-o", "old.json")
    run("em", RAW, "-m", "old.json", "--dictionary", write("d", "zorb\tx\nbarks\tx\n"), "-o", "m")
    entries = [
        run("inspect", "m", "--word", x, "--json").json["dictionary"] for x in ("zorb", "barks")
    ]
    assert entries[0] == {"zorb": ["x"]} and {"x", "verb-s"} <= set(entries[1]["barks"])


def test_inspect_shows_what_it_says():
    shown = run("inspect", "--word", "boils").out
    assert "The dictionary has boils as noun-s, verb-s" in shown
    assert "the dictionary has it as verb-s" in shown
    assert "no entry" in run("inspect", "--word", "zorbs").out
    assert set(run("inspect", "--word", "turkey", "--json").json["dictionary"]) == {
        "turkey",
        "Turkey",
    }


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("a\tN\nlonely\n", "d.tsv:2: "),
        ("\n", "d.tsv: the dictionary has no words"),
        (b"a\tN\n\xe9\tN\n", "d.tsv:2: "),
    ],
)
def test_a_bad_file_is_named(content, said):
    assert (
        said
        in run("train", TRAIN, "--dictionary", write("d.tsv", content), "-o", "m", status=1).err
    )


@pytest.mark.parametrize(
    "arguments",
    [
        ("train", TRAIN, "--kind", "hmm", "-o", "m"),
        ("train", TRAIN, "--unknown", "suffix", "-o", "m"),
        ("train", TRAIN, "-o", "d.tsv"),
        ("em", RAW, "--states", 2, "-o", "m"),
        ("em", RAW, "-m", DATA / "casino.json", "-o", "m"),
    ],
)
def test_where_it_cannot_act_it_is_refused(arguments):
    assert "dictionary" in run(*arguments, "--dictionary", write("d.tsv", "a\tN\n"), status=2).err


@cache
def lexicon():
    return hmmtag.train([[("a", "N")]])._inner.hmm.lexicon


words = st.text("ab-é𐐨<>~", min_size=1, max_size=12)


@given(
    st.dictionaries(
        words, st.lists(st.sampled_from("xyz"), min_size=1, unique=True), min_size=1, max_size=300
    ),
    st.lists(words),
)
def test_the_search_finds_just_what_was_listed(listed, others):
    dictionary = NO_DICTIONARY.with_words(listed, lexicon())
    for word in [*listed, *others]:
        found = dictionary.classes_of(Strings.of([word]), lexicon())
        assert sorted(found.get(word, ())) == sorted(listed.get(word, ()))


def test_the_search_of_a_large_one():
    listed = {
        f"abcdefgh{word}" if i % 2 else word: [str(i % 7)]
        for i, word in enumerate(invented(30_000, 2))
    }
    entries = NO_DICTIONARY.with_words(listed, lexicon()).entries
    assert [entries.find(word) for word in listed] == [[int(x)] for (x,) in listed.values()]
    assert not any(entries.find(word[:-1]) or entries.find(word + "a") for word in listed)


@given(st.text("a=|,1", max_size=200), words)
def test_damaged_entries_are_searched_safely(text, word):
    assert len(Entries(text.encode()).find(word)) <= len(text)


def test_the_guesses_still_sum_to_one():
    model = hmmtag.train(SENTENCES, dictionary=CLASS_OF)
    for word in (SEEN[0], UNSEEN[0], "other"):
        assert sum(model.decode([word]).posteriors[0].values()) == approx(1)
