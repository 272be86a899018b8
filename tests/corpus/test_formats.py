import bz2
import gzip
import io
import json
import lzma
import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import hmmtag
from hmmtag.corpus.formats import FORMAT_NAMES, WRITER_NAMES
from hmmtag.corpus.formats.registry import FORMATS, WRITERS
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources import blocks
from hmmtag.corpus.sources.reader import read_words
from hmmtag.corpus.sources.source import Source
from hmmtag.corpus.tables import headings
from hmmtag.hmm.base import BaseHmm
from hmmtag.tokeniser.tokeniser import Tokeniser
from tests.support import read_json, run, write

SENTENCES = [
    [("We", "PRP"), ("swim", "VBP"), ("24/7", "RB"), (".", ".")],
    [("Żubr", "NNP"), ("#", "SYM"), ("(", "-LRB-"), ("eats", "VBZ"), ("!", ".")],
]
WORDS = [[word for word, _ in sentence] for sentence in SENTENCES]


def rows(row):
    return "".join(
        "".join(row.format(s=s, i=i, w=w, t=t) + "\n" for i, (w, t) in enumerate(sentence, 1))
        + "\n"
        for s, sentence in enumerate(SENTENCES, 1)
    )


def wrapped(outer, inner):
    return "".join(outer.format("".join(inner.format(w=w, t=t) for w, t in s)) for s in SENTENCES)


def lines(pair):
    return "".join(" ".join(pair.format(w, t) for w, t in s) + "\n" for s in SENTENCES)


FILES = {
    "conllu": "# text = We\n" + rows("{i}\t{w}\t_\t{t}\t_\t_\t0\troot\t_\t_"),
    "conll-2000": rows("{w} {t} B-NP"),
    "conll-2003": "-DOCSTART- -X- -X- O\n\n" + rows("{w} {t} I-NP O"),
    "conll-2009": rows("{i}\t{w}\tl\tl\t{t}\tx\t_\t_\t0\t0\tR\tR\t_\t_"),
    "numbered": rows("{i}\t{w}\t{t}"),
    "vertical": rows("{w}\t{t}"),
    "with header": "word\ttag\n" + rows("{w}\t{t}"),
    "named columns": "id\tpos\ttoken\n" + rows("{i}\t{t}\t{w}"),
    "quoted": '"word"\t"tag"\n' + rows('"{w}"\t"{t}"'),
    "commented": "# made = by hand\n" + rows("{w}\t{t}"),
    "tnt": "%% a comment\n" + rows("{w}\t\t\t{t}"),
    "cwb": '<doc id="a b">\n<s>\n' + rows("{w}\t{t}\tlemma").replace("\n\n", "\n</s>\n<s>\n"),
    "slash": lines("{}/{}"),
    "brown": "\n\n\t" + lines("{}/{}").replace("\n", " \n\n\t"),
    "underscore": lines("{}_{}"),
    "penn": "=" * 38 + "\n\n[ We/PRP ]\n\n[ swim/VBP|NN ]\n24\\/7/RB ./. \n\n"
    "[ Żubr/NNP ]\n#/SYM (/-LRB- eats/VBZ !/.\n",
    "ptb": "( (S (NP (PRP We))\n  (VP (VBP swim) (-NONE- *T*-1) (RB 24\\/7)) (. .)) )\n"
    "  (ROOT (NNP Żubr) (SYM #) (-LRB- -LRB-)\n(VBZ eats) (. !))\n",
    "jsonl": "".join(
        json.dumps({"id": [1.50], "words": [w for w, _ in s], "tags": [t for _, t in s]}) + "\n"
        for s in SENTENCES
    ),
    "plus": "# global.columns = ID FORM XPOS HEAD DEPREL\n" + rows("{i}\t{w}\t{t}\t0\troot"),
    "plus without ids": "# global.columns = FORM XPOS\n" + rows("{w}\t{t}"),
    "conll-2012": "#begin document (a); part 000\n"
    + rows("a   0   {i}   {w}   {t}   *   -   -   -   -   *   -")
    + "#end document\n",
    "numbered, with comments": "# id 1\n" + rows("{i} {w} {t}"),
    "other markup": "<sent id=1>\n" + rows("{w}\t{t}").replace("\n\n", "\n</sent>\n<sent id=2>\n"),
    "titled": "Field notes\t\n\nword\ttag\n" + rows("{w}\t{t}"),
    "sentence column": "sent_id\tform\tpos\n" + rows("{s}\t{w}\t{t}").replace("\n\n", "\n"),
    "csv": "sentence_id,word,tag\n" + rows("{s},{w},{t}").replace("\n\n", "\n"),
    "csv, marked once": "Sentence #,Word,POS,Tag\n"
    + re.sub(r"Sentence: \d(?!,1,)|(?<=,)\d,", "", rows("Sentence: {s},{i},{w},{t},O")).replace(
        "\n\n", "\n"
    ),
    "csv, counted": "id,word,pos\n" + rows("{i},{w},{t}").replace("\n\n", "\n"),
    "csv, bare": rows("{w},{t}"),
    "csv, quoted": '"word";"note";"tag"\n'
    + rows('"{w}";"a ""b""; c";"{t}"').replace("\n\n", "\n;;\n"),
    "tei": '<?xml version="1.0"?>\n<TEI><!-- <w>no</w> -->\n'
    + wrapped("<s n='a>b'>{}</s>\n", '<w lemma="x" pos="{t}">{w}</w><c> </c>')
    + "</TEI>\n",
    "bnc": "<bncDoc>\n"
    + wrapped("<s><mw>{}</mw></s>\n", "<w c5='X' pos='{t}' hw='x'>{w} </w>")
    + "</bncDoc>\n",
    "tiger": "<corpus>\n"
    + wrapped("<s><graph>\n{}<nt cat='S'/></graph></s>\n", '<t word="{w}" pos="{t}" />\n')
    + "</corpus>\n",
    "export 3": "%% a comment\n#BOT ORIGIN\n0 somewhere\n#EOT ORIGIN\n"
    + wrapped("#BOS 1 0 0 0\n{}#500\t\tS\t--\t--\t0\n#EOS 1\n", "{w}\t\t{t}\t--\tSB\t500 %% x\n"),
    "export 4": "#FORMAT 4\n" + wrapped("#BOS 1\n{}#EOS 1\n", "{w} x {t} -- -- 0 SB 500\n"),
    "hub": "".join(
        json.dumps({"tokens": [w for w, _ in s], "pos_tags": [t for _, t in s]}, separators=",:")
        + "\n"
        for s in SENTENCES
    ),
    "backslash": lines("{}\\{}"),
    "hash": lines("{}#{}"),
    "bar": lines("{}|{}"),
    "a word a line": rows("{w}/{t}"),
    "divided": "###/###\n" + rows("{w}/{t}").replace("\n\n", "\n###/###\n"),
}
SAVED = {
    "plain": str.encode,
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": lambda text: f"\ufeff{text}".encode("utf-16-be"),
    "no last newline": lambda text: text.rstrip().encode(),
    "trailing spaces": lambda text: text.replace("\n", "  \n").encode(),
}


def test_the_names_that_help_lists_are_the_formats():
    assert tuple(FORMATS)[: len(FORMAT_NAMES)] == FORMAT_NAMES
    assert tuple(WRITERS) == WRITER_NAMES


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_each_format_is_read_with_no_flag_however_it_is_saved(name, saved):
    path = write("corpus", SAVED[saved](FILES[name]))
    assert list(hmmtag.read(path)) == SENTENCES
    assert run("convert", path, "--to", "tokens").out == lines("{}")


@pytest.mark.parametrize("name", FILES)
def test_each_format_trains_the_same_counts(name):
    run("train", write("corpus", FILES[name]), "-o", "model.json")
    hmmtag.train(SENTENCES).save("wanted.json")
    for key in ("states", "words", "labelled", "guesser"):
        assert read_json("model.json")[key] == read_json("wanted.json")[key]


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("name", FILES)
def test_tagging_changes_the_tags_and_no_other_byte(name, saved):
    hmmtag.train(SENTENCES * 3).save("model.json")
    right = FILES[name].replace("VBP|NN", "VBP")
    right = re.sub(r'\t"(?!tag)(.*)"', r"\t\1", right)  # A new tag needs no quotes.
    wrong = SAVED[saved](right.replace("VBP", "XX").replace("PRP", "LONGER"))
    tag = ["--tag", "upos"] * (name == "conllu")
    assert run("tag", "-m", "model.json", *tag, write("corpus", wrong)).data == SAVED[saved](right)


@pytest.mark.parametrize("saved", ["plain", "crlf", "cr", "utf-16"])
@pytest.mark.parametrize("name", FILES)
def test_it_does_not_matter_where_blocks_are_cut(name, saved, monkeypatch):
    text = FILES[name] + FILES[name].removeprefix("Field notes") * 300
    path = write("corpus", SAVED[saved](text))
    options = ReadOptions(block_bytes=2001, tokenise=Tokeniser().tokenise)
    parts = [read_words(options, x) for x in Source(str(path)).blocks(options)]
    assert len(parts) > 5
    assert [x.words[span].tolist() for x in parts for span in x.spans()] == WORDS * 301
    whole = run("tag", path).data
    monkeypatch.setattr(BaseHmm, "block_bytes", 2001)
    assert run("tag", path).data == whole


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_compressed_input_and_output(packer):
    extension = {gzip: "gz", bz2: "bz2", lzma: "xz"}[packer]
    packed = packer.compress(FILES["slash"].encode())
    run("convert", write(f"in.{extension}", packed), "-o", f"out.{extension}")
    with packer.open(f"out.{extension}") as stream:
        assert stream.read() == run("convert", input=packed).data == FILES["slash"].encode()
    assert "damaged" in run("convert", write("cut", packed[:-9]), status=1).err


def test_a_legacy_encoding_is_named_and_then_kept():
    path = write("esp.train", "El DA O\nni\xf1o NC O\n\x85 Fs O\n".encode("latin-1"))
    error = run("tag", path, status=1).err
    assert "esp.train:2:" in error and "--encoding" in error
    run("train", path, "--encoding", "latin-1", "-o", "model.json")
    assert run("tag", "-m", "model.json", path, "--encoding", "latin-1").data == path.read_bytes()
    assert "niño/NC \x85/Fs" in run("convert", path, "--encoding", "latin-1", "--to", "slash").out


WORD_HEADINGS = {*headings.WORDS, *headings.BESIDE_WORDS}
letters = st.characters(exclude_categories=["Cs", "Cc"], exclude_characters="\xa0\ufeff")
word = st.text(letters | st.sampled_from('/_#"<[( '), min_size=1, max_size=5).filter(
    # A first word that is a column's heading, such as XPOS, makes its row a header.
    lambda text: (
        text == text.strip(" ") and text != "%%" and headings.plain(text) not in WORD_HEADINGS
    )
)
tagged = st.lists(st.lists(st.tuples(word, st.text("NV$,", min_size=1)), min_size=1), min_size=1)


@pytest.mark.parametrize("format", [x for x in WRITER_NAMES if x in FORMAT_NAMES])
@given(tagged)
def test_write_then_read_is_the_identity(format, sentences):
    records = [
        json.dumps(dict(zip(("words", "tags"), zip(*s, strict=True), strict=True)))
        for s in sentences
    ]
    written = run(
        "convert", "--from", "jsonl", "--to", format, "--tag", "xpos", input="\n".join(records)
    )
    if format == "tokens":
        sentences = [[(word, None) for word, _ in sentence] for sentence in sentences]
    assert list(hmmtag.read(write("out", written.data), format=format, tag="xpos")) == sentences


pieces = [b"\t", b"\n", b"\r", b" ", b"(", b")", b"/", b"1", b"a", b"\xff", b"\xc3\xa9", b">", b"#"]
pieces += [b"\t_" * 9, b'{"words":', b'["a"]}', b"</s>", b"[", b"]", b"\xef\xbb\xbf", b"A", b"."]


@pytest.mark.parametrize("format", [None, *FORMAT_NAMES])
@given(st.binary(max_size=60) | st.lists(st.sampled_from(pieces), max_size=30).map(b"".join))
def test_any_bytes_give_sentences_or_our_own_error(format, data):
    options = ReadOptions(format, tokenise=Tokeniser().tokenise)
    with suppress(hmmtag.HmmtagError):
        for block in blocks.read_blocks("bytes", io.BytesIO(data), options):
            batch = read_words(options, block)
            assert batch.words.sizes.all() and batch.bounds[-1] == len(batch.words)


@pytest.mark.parametrize(
    "text",
    [
        "Time flies\nDogs bark\n",
        "STOP NOW\nGO HOME\n",
        "and/or\n",
        "src/a.py src/b.py\n",
        "snake_case other_name\n",
        "https://example.org/a https://example.org/b\n",
        "\tAn indented line.\n\tAnd another one.\n",
        "1\tA numbered sentence here.\n2\tAnd another one.\n",
        "(See above.) Then go.\n",
        "> quoted mail\nand a reply\n",
        "# A title\nSome text.\n",
        "{braces} come first\n",
    ],
)
def test_prose_is_not_taken_for_a_corpus(text):
    assert run("tag", input=text).data == run("tag", "--from", "text", input=text).data


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.conllu", "# c\n1 We _ PRON _ _ 0 root _ _\n", ["a.conllu:2:", "tabs"]),
        ("a.conllu", "1\ta\t_\tX" + "\t_" * 6 + "\nb" + "\t_" * 9, ["a.conllu:2:", "ID"]),
        ("a.conllu", "1\ta" + "\t_" * 8, ["a.conllu:1:", "no upos"]),
        ("a.conll", "a DT\nb NN\nNew York NNP\n", ["a.conll:3:", "3 columns"]),
        ("a.tsv", "a\tDT\n\tNN\n", ["a.tsv:2:", "no word"]),
        ("a.tsv", "The\tthe\tDT\ndog\tdog\tNN\n", ["lemmas", "--tag 3"]),
        ("a.tsv", "DT\tthe\nNN\tdog\nNN\tbark\n", ["--word 2 --tag 1"]),
        ("a.csv", 'word,tag\nthe,DT\n"dog,NN\nbark",NN\n', ["a.csv:3:", "quotation mark"]),
        ("a.csv", 'word,tag\nthe,DT\n"1,000,CD\n', ["a.csv:3:", "quotation mark"]),
        ("a.csv", 'word,tag\n",Q\nthe,DT\n",Q\n', ["a.csv:2:", "line break"]),
        ("a.csv", "word,tag\nthe,DT\n1,000,CD\n", ["a.csv:3:", "3 cells"]),
        ("a.csv", "word,tag\nthe,DT\n,,,\n", ["a.csv:3:", "4 cells"]),
        ("a.csv", "text,label\nWe liked it a lot,good\n", ["whole sentences"]),
        ("a.xml", "<s>\n<w pos='A'>a</w>\n<w pos='B'>b</x>\n</s>", ["a.xml:3:", "mismatched"]),
        ("a.xml", "<s>\n<w pos='A'>a</w>\n", ["a.xml:3:", "ends before"]),
        ("a.xml", "<s>\n<w pos='A'>a & b</w></s>", ["a.xml:2:", "&amp;"]),
        ("a.xml", "<s>\n<w pos='A'>&nbsp;</w></s>", ["a.xml:2:", "undefined entity"]),
        ("a.xml", "<s><w pos='A'>a</w></s>\nstray", ["a.xml:2:", "broken"]),
        ("a.xml", "<a>\n" * 1000 + "<w pos='A'>a</w>" + "</a>" * 1000, ["a.xml:1001:", "1,000"]),
        ("a.xml", "<doc><p>Some prose.</p></doc>", ["no words", "--from html"]),
        ("a.export", "#BOS 1\nWir PPER -- SB 0\n", ["a.export:1:", "no #EOS"]),
        ("a.export", "#BOS 1\nWir PPER -- SB 0\n#BOS 2\n#EOS 2", ["a.export:3:", "no #EOS"]),
        ("a.export", "#FORMAT 4\n#BOS 1\nWir PPER -- SB 0\n#EOS 1", ["a.export:3:", "column 6"]),
        ("a.export", "#FORMAT 2\n#BOS 1\n#EOS 1", ["version 2"]),
        (
            "a.conllup",
            "# global.columns = ID FORM UPOS\n1\ta\tX\n\n# global.columns = ID UPOS FORM\n",
            ["a.conllup:4:", "columns change"],
        ),
        ("a.mrg", "(S (A b))\n(S (A b)\n", ["a.mrg:2:", "never closed"]),
        ("a.mrg", "(S (A b))\n(S (A b)))\n", ["a.mrg:2:", "closes nothing"]),
        ("a.mrg", "(S (A b c))\n", ["a.mrg:1:", "leaf"]),
        ("a.mrg", "(S " * 1001 + "(A b)" + ")" * 1001, ["1,000"]),
        (
            "a.jsonl",
            '{"words": []}\n{"words": ["a"], "tags": ["A", "B"]}',
            ["a.jsonl:2:", "2 tags"],
        ),
        ("a.jsonl", '{"items": ["a"]}', ["a.jsonl:1:", "words", "--word"]),
        ("a.txt", "Just some prose here.\n", ["a.txt:1:", "--from"]),
        ("a.txt", "a/D\0", ["zero bytes"]),
        ("a.txt", "", ["a.txt", "no words"]),
        (
            "a.tsv",
            "".join(f"w\tT{i}\n" for i in range(10_001)),
            ["a.tsv:10001:", "10,000", "column"],
        ),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_bad_input_is_named_and_no_model_is_written(name, text, said, tmp_path):
    error = run("train", write(name, text), "-o", "model.json", status=1).err
    assert all(part in error for part in said), error
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_a_line_over_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(blocks, "MAX_LINE_BYTES", 1 << 20)
    assert (
        "<stdin>:2: this line is longer" in run("tag", input="a\n" + "b" * (4 << 20), status=1).err
    )


def test_a_word_of_a_megabyte_just_works():
    text = "a" * 1_000_000 + "/X b/Y\n"
    run("train", "-o", "model.json", input=text)
    assert run("tag", "-m", "model.json", input=text).out == text


def test_characters_and_fasta():
    assert list(hmmtag.read(write("rolls", "6é 1\n\n2\n"), format="chars").words()) == [
        ["6", "é", "1"],
        ["2"],
    ]
    records = write("dna", ">one x\nAC\ngt\n;note\n>two\nN\n")
    assert list(hmmtag.read(records).words()) == [list("ACgt"), ["N"]]


def test_a_folder_means_its_corpus_files_in_order():
    for name in ("b/z.txt", "a.txt", "b.txt", ".hidden", "README.md", "LICENSE", ".git/x"):
        write(f"corpus/{name}", name.replace("/", "-"))
    assert run("convert", "tokens:corpus", "--to", "tokens").out.split() == [
        "a.txt",
        "b-z.txt",
        "b.txt",
    ]


def test_training_on_a_folder_with_its_test_file_is_refused():
    for part in ("train", "test"):
        write(f"bank/x-ud-{part}.conllu", FILES["conllu"])
    assert "x-ud-test.conllu" in run("train", "bank", "-o", "model.json", status=1).err


def test_files_that_lack_their_last_line_end_do_not_run_together():
    path = write("corpus", FILES["vertical"].rstrip())
    assert list(hmmtag.read(write("both", run("convert", path, path).data))) == SENTENCES * 2


def test_columns_and_maps_can_be_chosen():
    path, table = write("corpus", rows("x\t{t}\t{w}")), write("map", "\ufeffPRP\tP\r\nVBP V\r\n")
    converted = run("convert", path, "--word", 3, "--tag", 2, "--map", table, "--to", "slash").out
    assert converted.startswith("We/P swim/V 24/7/RB")
