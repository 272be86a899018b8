"""The three rules: a guess costs no word, a guess is announced, and structure is named."""

import csv
import io
import json
import re
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import hmmtag
from hmmtag.corpus.detection import _is_one_line_of_prose
from hmmtag.corpus.formats.registry import FORMATS
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.parsing.format import Evidence
from hmmtag.corpus.parsing.head import Head
from hmmtag.corpus.tables.headings import is_header
from tests.support import DATA, run, spawn, write

CASINO = "-m", DATA / "casino.json"
ROLLS = "1 2 3 4 5 6 6\n2 6 6 6 1 3 6"


def words_of(*arguments, input=b""):
    return [record["words"] for record in run(*arguments, "--to", "jsonl", input=input).records]


@pytest.mark.parametrize(
    "text",
    [
        "Tag this text",
        "Word tag\nHello there",
        "Label the words\nTag the text",
        "Text, tag",
        "Words, labels\nLive, laugh, love",
        "Call NASA\nBuy IBM\nVisit USA",
        "Call\tNASA\nBuy\tIBM\nVisit\tUSA",
        "Call,NASA\nBuy,IBM\nVisit,USA",
        "Log IN\nSign IN\nGo TO",
        "Malcolm X\nGeneration X",
        "Austin TX\nDallas TX\n\nReno NV",
        "Alice\tLondon\nBob\tParis",
        "Hello .\nBye .",
        "1 Boil the water in a big pot\n2 Add the rice and stir it well",
        "1 2 3\n2 3 4",
        "- MILK\n- EGGS",
        "he/she him/her he/she",
        "TCP/IP AC/DC",
        "OS/X",
        "my_var your_var",
        "yes|no true|false",
        "C:\\TEMP D:\\DATA",
        "(NOTE (SEE above))",
        "(A (B c) and more)",
        "> Hello\nYes",
        "# text = hello",
        "%% hello\nworld",
        '{"quoted"}',
        "<s>\nHello there friend\n</s>",
        "#BOS is a hashtag",
    ],
)
def test_in_doubt_text_is_text(text):
    assert run("tag", input=text).data == run("tag", "--from", "text", input=text).data
    assert run("decode", input=text).data == run("decode", "--from", "text", input=text).data


def test_a_line_of_prose_on_a_real_pipe_is_tagged():
    assert spawn("tag", input=b"Tag this text\n").out.count("/") == 3


PROSE = (
    "Tag text Word Call Buy the a I we swim NASA IBM USA "
    'TO IN CD X OK 1 2 3 10 and/or AC/DC a_b C# . , ; ! ( ) [ ] " > # %% - <b> café 東京'
).split()
prose_lines = st.lists(st.sampled_from(PROSE), max_size=4).flatmap(
    lambda words: st.sampled_from("   \t").map(lambda gap: gap.join(words))
)


@settings(max_examples=150)
@given(st.lists(prose_lines, min_size=1, max_size=6))
def test_any_lines_of_prose_keep_every_word(lines):
    assume(not any(is_header(line.split("\t")) for line in lines))  # That makes it a table.
    hmmtag_says = run("tag", "-m", small_english(), input="\n".join(lines)).out
    remaining = iter(hmmtag_says)
    assert all(letter in remaining for letter in "".join("".join(lines).split()))


def small_english():
    """Quicker to load than the bundled model, and it knows fewer words to be warned by."""
    if not Path("small.json").exists():
        run("train", DATA / "sample-train.conllu", "--tag", "upos,xpos", "-o", "small.json")
    return "small.json"


SYMBOLS = '0 1 2 3 A B NN DT . word tag a/B x_Y ( ) > #BOS <s> {"a": 1,2 -DOCSTART-'.split()


@given(
    st.lists(st.sampled_from(SYMBOLS), min_size=1, max_size=4, unique=True),
    st.sampled_from([("F", "L"), ("1", "2"), ("A", "B")]),
    st.integers(1, 12),
    st.integers(0, 99),
)
def test_any_sample_of_a_plain_model_keeps_every_symbol(symbols, states, length, seed):
    def evenly(names):
        return {state: dict.fromkeys(names, 1 / len(names)) for state in states}

    model = "-m", write("m.json", {"transitions": evenly(states), "emissions": evenly(symbols)})
    drawn = "sample", *model, "-n", 1 + seed % 5, "--length", length, "--seed", seed
    text = run(*drawn, "--to", "tokens").out
    wanted = [line.split() for line in text.splitlines()]
    assert words_of("tag", *model, input=text) == wanted
    assert words_of("tag", *model, input=run(*drawn).out) == wanted


@pytest.mark.parametrize("rolls", [ROLLS, ROLLS.replace(" ", "\t")])
def test_dice_rolls_are_symbols_in_every_command(rolls):
    decoded = run("decode", *CASINO, "--json", input=rolls).records
    assert [len(record["words"]) for record in decoded] == [7, 7]
    assert run("score", *CASINO, "--likelihood", "--json", input=rolls).json["words"] == 14
    for command in (["em", *CASINO], ["em", "--states", 2], ["train", "--kind", "chain"]):
        run(*command, "-o", "m.json", input=rolls)
        assert '"sentences":2,"words":14' in Path("m.json").read_text()


@pytest.mark.parametrize(
    "text",
    [
        "###/###\nWe/P\nswim/V\n###/###\nDogs/N\nbark/V",
        "We/P\nswim/V\n\nDogs/N\nbark/V",
        "<sent id=1>\nWe\tP\nswim\tV\n</sent>\n<sent id=2>\nDogs\tN\nbark\tV\n</sent>",
        "<S>\nWe\tP\nswim\tV\n<S>\nDogs\tN\nbark\tV",
        "<p>\nWe\tP\n<g/>\nswim\tV\n</p>\n<p>\n<name>\nDogs\tN\n</name>\nbark\tV\n</p>",
        "Sentence #,Word,POS\nSentence: 1,We,PRP\n,swim,VBP\nSentence: 2,Dogs,NNS\n,bark,VBP",
        "Sentence #\tWord\tPOS\nS 1\tWe\tPRP\n\tswim\tVBP\nS 2\tDogs\tNNS\n\tbark\tVBP",
        "doc_id;sentence_id;token;upos\na;1;We;PRON\n;;;\na;1;swim;VERB\nb;1;Dogs;NOUN\nb;1;bark;VERB",
        "1,We,PRP\n1,swim,VBP\n2,Dogs,NNS\n2,bark,VBP",
        "1\tWe\tPRP\n2\tswim\tVBP\n1\tDogs\tNNS\n2\tbark\tVBP",
        "We\tPP\twe\n!\tSENT\t!\nGo\tVV\tgo\n.\tSENT\t.",
        "Wir\tPPER\twir\n!\t$.\t!\nKomm\tVVIMP\tkommen\n.\t$.\t.",
        "We/PRP\n./.\nGo/VB\n./.",
        "<p><w pos='P'>We</w><pc pos='S'>!</pc><w pos='V'>Go</w><pc pos='S'>.</pc></p>",
    ],
)
def test_two_sentences_of_two_words(text):
    assert list(map(len, words_of("tag", input=text))) == [2, 2]
    assert "4 words in 2 sentences" in run("train", "-o", "m.json", input=text).err
    assert list(map(len, words_of("convert", input=run("tag", input=text).data))) == [2, 2]


def test_a_long_table_with_no_breaks_is_cut_at_its_stops_and_says_so():
    path = write("a.tsv", "We\tPRP\nswim\tVBP\n.\t.\n)\t)\n" * 100_000)
    said = run("train", path, "-o", "m.json").err
    assert "400,000 words in 100,000 sentences" in said and "at each stop" in said


def test_a_sentence_column_can_be_named():
    path = write("a.csv", "line,mot,cat\n7,We,P\n7,swim,V\n9,Go,V\n")
    for options in ("--sentence line --word mot --tag cat", "--sentence 1 --word MOT --tag 3"):
        assert run("convert", path, "--to", "slash", *options.split()).out == "We/P swim/V\nGo/V\n"
    assert "line, mot, cat" in run("tag", path, "--word", "mot", "--sentence", "x", status=2).err


def test_a_pos_file_may_hold_columns():
    for gap in "\t ":
        path = write("a.pos", f"We{gap}PRP\nswim{gap}VBP")
        assert run("tag", path).out == f"We{gap}PRON\nswim{gap}VERB"


@pytest.mark.parametrize(
    "text", ["Call\tNASA\nBuy\tIBM\n", "EU\tB-ORG\nrejects\tO\n", "a\tapple\n"]
)
def test_an_extension_alone_does_not_get_a_column_overwritten(text):
    path = write("a.tsv", text)
    assert "--tag 3 adds a column" in run("tag", path, status=1).err
    added = run("tag", path, "--tag", 3).out
    assert re.sub(r"\t[A-Z]+\n", "\n", added) == text != added
    assert run("tag", path, "--tag", 2).out.count("\t") == text.count("\t")


def test_a_guess_is_announced_in_one_line_unless_quiet():
    text = "We PRP\nswim VBP\n"
    wanted = "hint: <stdin>: read as conll, with words in column 1, tags in 2\n"
    assert run("tag", input=text).err == wanted
    assert run("tag", "-q", input=text).err == run("tag", "--from", "conll", input=text).err == ""
    assert run("tag", write("a.conll", text)).err == run("tag", input="We swim.").err == ""


def test_columns_that_are_left_as_text_get_a_hint():
    assert "--from vertical" in run("tag", input="Call\tNASA\nBuy\tIBM\n").err


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("We swim\tPRON VERB", "a list of words"),
        ('[{"words": ["We"], "tags": ["PRON"]}]', "JSON array"),
        ('[["We", "PRON"], ["swim", "VERB"]]', "JSON array"),
        ('{\n "words": ["We"]\n}', "JSON that spans lines"),
        ("[('We', 'PRP'), ('swim', 'VBP')]", "Python list"),
        ('"<We>"\n\t"we" PRON', "Constraint Grammar"),
        ("^We/we<prn>$ ^swim/swim<vblex>$", "Apertium"),
        ('<doc>\n<token pos="X">We</token>\n</doc>', "XML has no words"),
        ('{"id": 1, "body": ["We"]}', "words"),
        ("( (S (NP The old owl)\n (VP sat) .) )", "trees without tags"),
        (b"PK\3\4\0\0", "save it as CSV"),
    ],
)
def test_structure_that_cannot_be_read_is_named(text, named):
    for command in (["tag"], ["train", "-o", "m.json"]):
        ran = run(*command, input=text, status=1)
        assert named in ran.err and not ran.data


def as_csv(sentences, **dialect):
    text = io.StringIO()
    rows = [(number, *pair) for number, sentence in enumerate(sentences) for pair in sentence]
    csv.writer(text, **dialect).writerows([("sentence_id", "word", "tag"), *rows])
    return text.getvalue()


def each(word, gap="", end="\n", start="", head="", foot="", spell=str):
    def written(sentences):
        spelt = (
            gap.join(
                word.format(i=i, w=spell(w), t=t, q=quoteattr(w)) for i, (w, t) in enumerate(s, 1)
            )
            for s in sentences
        )
        return head + "".join(start + sentence + end for sentence in spelt) + foot

    return written


WRITTEN = {
    "conllu": each("{i}\t{w}\t_\t{t}\t_\t_\t0\troot\t_\t_\n"),
    "plus": each("{i}\t{w}\t{t}\n", head="# global.columns = ID FORM UPOS\n"),
    "conll": each("{w} {t} O\n"),
    "conll-2012": each("a 0 {i} {w} {t} * - - - - * -\n", head="#begin document (a); part 000\n"),
    "vertical": each("{w}\t{t}\n"),
    "cwb": each("{w}\t{t}\n", start="<s>\n", end="</s>\n"),
    "csv": as_csv,
    "semicolons": lambda sentences: as_csv(sentences, delimiter=";", quoting=csv.QUOTE_ALL),
    "tei": each('<w pos="{t}">{w}</w>', " ", "</s>", "<s>", "<TEI>", "</TEI>", escape),
    "tiger": each('<t word={q} pos="{t}"/>', "", "</s>", "<s>", "<corpus>", "</corpus>"),
    "export": each("{w}\t{t}\t--\t--\t0\n", start="#BOS 1\n", end="#EOS 1\n"),
    "ptb": each("({t} {w})", " ", ")\n", "(S "),
    **{mark: each(f"{{w}}{mark}{{t}}", " ") for mark in "/_\\#|"},
    "a word a line": each("{w}/{t}\n"),
    "divided": each("{w}/{t}\n", end="###/###\n"),
    "hub": lambda sentences: "".join(
        json.dumps({"tokens": [w for w, _ in s], "upos": [t for _, t in s]}) + "\n"
        for s in sentences
    ),
}
awkward = st.sampled_from(
    "We swim Żubr 東京 24/7 a_b C# a|b , ; . ! \" ' & <b> # %% 1 2 word".split()
)
pairs = st.tuples(awkward, st.sampled_from(["NOUN", "VERB", "PUNCT", "NNS"]))


@pytest.mark.parametrize("name", WRITTEN)
@given(st.lists(st.lists(pairs, min_size=1, max_size=5), max_size=4))
def test_a_corpus_reads_back_from_every_format_with_no_flag(name, more):
    sentences = [[("Owls", "NOUN"), ("hoot", "VERB")], *more]
    assert list(hmmtag.read(write("corpus", WRITTEN[name](sentences)))) == sentences


def test_a_closing_quote_stays_with_its_sentence_in_penns_chunks():
    text = "[ We/PRP ]\nswim/VBP ./. \n\n''/'' \n\n``/`` Who/WP ?/.\n\n''/'' she/PRP asked/VBD\n"
    assert [x[-2:] for x in words_of("tag", input=text)] == [[".", "''"], ["she", "asked"]]


@pytest.mark.parametrize(
    "text", ["( " * 5000 + "hi", "[ " + "a/" * 15_000, "a" + "\u0301\u0316" * 9999]
)
def test_text_that_almost_has_a_shape_loses_nothing(text):
    assert "".join(x for words in words_of("tag", input=text) for x in words) == text.replace(
        " ", ""
    )


@given(
    st.lists(
        st.sampled_from("word tag form pos We swim NOUN VB 1 12 a-b it's é - '".split()),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(".!?"),
)
def test_no_format_would_claim_a_line_that_is_taken_for_prose_unasked(words, stop):
    head = Head.of("a.txt", f"{' '.join(words)}{stop}\n".encode(), ReadOptions(), True, 1)
    assert _is_one_line_of_prose(head)
    assert {format.recognise(head) for format in FORMATS.values()} == {Evidence.NONE}
