import pytest
from pytest import approx

import hmmtag
from tests.support import TEST, run, udeval, write

ROW = "1\tDogs\t{}\tNOUN\tNNS\t_\t0\troot\t_\t_\n"
EXPORT = "#FORMAT 4\n#BOS 1\nDogs {} NOUN -- -- 0\n#EOS 1\n"


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        ("a.conllu", ROW.format("old"), ROW.format("dog")),
        (
            "a.txt",
            "The dogs ran.",
            "The\tDET\tthe\ndogs\tNOUN\tdog\nran\tVERB\trun\n.\tPUNCT\t.\n\n",
        ),
        ("a.pos", "Dogs/NNS", "Dogs\tNOUN\tdog\n\n"),
        ("a.conll", "Dogs NNS B-NP\n", "Dogs NOUN dog B-NP\n"),
        ("a.tsv", "Dogs\n", "Dogs\tNOUN\tdog\n"),
        ("a.tsv", "the\tDT\tthe\ndogs\tNNS\tdogs\n", "the\tDET\tthe\ndogs\tNOUN\tdog\n"),
        ("a.csv", "word,pos,note\nDogs,_,a\n", "word,pos,lemma,note\nDogs,NOUN,dog,a\n"),
        ("a.csv", "id,word\n1,Dogs\n", "id,word,tag,lemma\n1,Dogs,NOUN,dog\n"),
        ("a.csv", "word,lemma,pos\nDogs,old,_\n", "word,lemma,pos\nDogs,dog,NOUN\n"),
        (
            "a.jsonl",
            '{"words": ["Dogs"]}',
            '{"words": ["Dogs"], "tags": ["NOUN"], "lemmas": ["dog"]}',
        ),
        ("a.xml", "<s><w lemma='x'>Dogs</w></s>", "<s><w lemma='dog' pos=\"NOUN\">Dogs</w></s>"),
        ("a.export", EXPORT.format("--"), EXPORT.format("dog")),
    ],
)
def test_each_format_gets_its_lemmas(name, text, wanted):
    assert run("tag", write(name, text), "--lemmas").out == wanted


def test_without_the_option_no_lemma_is_touched():
    assert run("tag", input=ROW.format("old")).out == ROW.format("old")


def test_new_files_have_them_too():
    asked = "tag", "--lemmas", "--to"
    assert "1\tDogs\tdog\tNOUN" in run(*asked, "conllu", input="Dogs").out
    assert run(*asked, "jsonl", input="Dogs").json["lemmas"] == ["dog"]
    assert "no room for --lemmas" in run(*asked, "slash", input="Dogs", status=2).err


@pytest.mark.parametrize("option", [[], ["--posterior"]])
def test_unknown_words_follow_the_endings_of_their_tag(option):
    text = "She zorbified the glimbles, and saw Zorbs in a saw."
    lemmas = run("tag", "--lemmas", "--to", "jsonl", *option, input=text).json["lemmas"]
    assert " ".join(lemmas).startswith("she zorbify the glimble , and see Zorb")
    assert lemmas[-2] == "saw"


def test_a_kept_tag_decides_the_lemma():
    assert run("tag", "--keep-tags", "--lemmas", input="I/PRON saw/NOUN").out.split()[-1] == "saw"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.conllu", "1\tdata\tdatum\tNOUN\t_\t_\t_\t_\t_\t_\n2\tdogs\t{}" + "\t_" * 7 + "\n"),
        ("a.csv", "word,lemma,upos\ndata,datum,NOUN\ndogs,{},NOUN\n"),
        ("a.xml", '<s><w pos="NOUN" lemma="datum">data</w><w pos="NOUN" lemma="{}">dogs</w></s>'),
        ("a.jsonl", '{{"words": ["a", "dogs"], "tags": ["X", "NOUN"], "lemmas": ["datum", "{}"]}}'),
    ],
)
def test_kept_tags_keep_their_lemmas_and_only_gaps_are_filled(name, text):
    asked = "tag", write(name, text.format("_")), "--keep-tags", "--lemmas"
    assert run(*asked, "--to", "jsonl").json["lemmas"] == ["datum", "dog"]
    assert run(*asked).out == run("tag", write(name, text.format("dog")), "--keep-tags").out


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.tsv", "the\tD\tthe\nmice\tN\tmouse\nzz\tN\t<unknown>\nthe\tD\tthe\n"),
        ("a.csv", "word,lemma,tag\nmice,mouse,N\nzz,,N\n"),
        ("a.xml", "<s><w pos='N' hw='mouse'>mice</w><w pos='N'>zz</w></s>"),
        ("a.jsonl", '{"tokens": ["mice", "zz"], "upos": ["N", "N"], "lemmas": ["mouse", null]}'),
    ],
)
def test_they_are_learnt_wherever_a_file_has_them(name, text):
    (words,) = hmmtag.train(hmmtag.read(write(name, text))).annotate("mice zz", lemmas=True)
    assert [word.lemma for word in words] == ["mouse", "zz"]


def test_their_score_is_the_official_scorers():
    gold = write(
        "gold.conllu",
        TEST.read_text().replace("\tThe\t_\t", "\tThe\tthe\t").replace("\tis\t_", "\tis\tx"),
    )
    run("tag", gold, "--lemmas", "-o", "out.conllu")
    report = run("score", gold, "--lemmas", "--json").json
    assert report["lemma_accuracy"] == approx(udeval(gold, "out.conllu")["Lemmas"].f1)
    assert "no lemmas" in run("score", "--lemmas", input="We/PRON", status=1).err


def test_tree_taggers_unknown_lemma_is_a_gap_to_fill():
    file = write("a.tsv", "word\ttag\tlemma\ndata\tNOUN\tdatum\ndogs\tNOUN\t<unknown>\n")
    assert run("tag", file, "--keep-tags", "--lemmas").out.split()[5::3] == ["datum", "dog"]
