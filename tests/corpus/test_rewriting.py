"""What `tag` and `convert` change in a file, and what they keep."""

import gzip
import io
import json

import pytest

import hmmtag
from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.blocks import read_blocks
from tests.support import DATA, run, write

PLUS = (
    "# global.columns = ID FORM UPOS HEAD DEPREL A:B C D E F\n1\tWe\t{}\t2\tnsubj"
    + "\t*" * 5
    + "\n"
)


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        ("a.cupt", PLUS.format("_"), PLUS.format("PRON")),
        ("a.tsv", "word\tlemma\txpos\nWe\twe\t_\n", "word\tlemma\txpos\nWe\twe\tPRP\n"),
        ("a.tsv", "form\txpos\tupos\nWe\t_\t_\n", "form\txpos\tupos\nWe\tPRP\tPRON\n"),
        ("a.csv", "id,word\n1,We\n2,swim\n", "id,word,tag\n1,We,PRON\n2,swim,VERB\n"),
        ("a.csv", "word\nWe\nswim\n", "word,tag\nWe,PRON\nswim,VERB\n"),
        ("a.csv", 'word,xpos,note\n",",_,"a\nb"\n', 'word,xpos,note\n",",",","a\nb"\n'),
        ("a.csv", "id,mot,tag\n1,We,_\n", "id,mot,tag\n1,We,PRON\n"),
        ("a.csv", "sep=;\nword;pos\nWe;\n", "sep=;\nword;pos\nWe;PRON\n"),
        ("a.csv", "pos,word,tag\n1,We,X\n", "pos,word,tag\n1,We,PRON\n"),
        ("a", '<s>\n<w pos="X">We</w>\n</s>', '<s>\n<w pos="PRON">We</w>\n</s>'),
        (
            "a",
            "<s><t:w xmlns:t='u' >We</t:w></s>",
            "<s><t:w xmlns:t='u' pos=\"PRON\" >We</t:w></s>",
        ),
        ("a", '<s><t word="We"/></s>', '<s><t word="We" pos="PRON"/></s>'),
        (
            "a",
            "<s><w xpos=\"a pos='b'\">We</w></s>",
            '<s><w xpos="a pos=\'b\'" pos="PRON">We</w></s>',
        ),
        (
            "a",
            "#BOS 1\nWe -- -- SB 500\n#500 S -- -- 0\n#EOS 1",
            "#BOS 1\nWe PRON -- SB 500\n#500 S -- -- 0\n#EOS 1",
        ),
        (
            "a",
            '{"tokens":["We"],"xpos":[null],"upos":[3]}',
            '{"tokens":["We"],"xpos":["PRP"],"upos":["PRON"]}',
        ),
        (
            "a",
            '{"tokens":["We"],"ner_tags":[0] }',
            '{"tokens":["We"],"ner_tags":[0] , "tags": ["PRON"]}',
        ),
        (
            "a",
            '{"text": "We swim.\\nGo!"}\n{"text": ""}',
            '{"text": "We swim.\\nGo!", "words": ["We", "swim", ".", "Go", "!"], '
            '"tags": ["PRON", "VERB", "PUNCT", "VERB", "PUNCT"]}\n'
            '{"text": "", "words": [], "tags": []}',
        ),
    ],
)
def test_tags_go_where_the_file_has_a_place_for_them(name, text, wanted):
    assert run("tag", write(name, text)).out == wanted


def test_a_column_for_another_kind_of_tag_is_left_alone():
    path = write("a.tsv", "word\txpos\nWe\tgold\n")
    assert run("tag", path, "--field", "upos").out == "word\txpos\tupos\nWe\tgold\tPRON\n"


def test_whole_numbers_are_tags_and_go_back_as_numbers():
    text = '{"tokens":["We","swim"],"pos_tags":[11, 16]}\n'
    assert list(hmmtag.read(write("a", text))) == [[("We", "11"), ("swim", "16")]]
    run("train", "a", "-o", "m.json")
    assert run("tag", "-m", "m.json", input=text.replace("11", "0")).out == text


def test_raw_json_keeps_a_key_of_its_own_called_tags():
    text = '{"text": "We swim.", "tags": ["sport"]}'
    record = run("tag", input=text).json
    assert (record["tags"], record["pos_tags"]) == (["sport"], ["PRON", "VERB", "PUNCT"])
    assert run("tag", "--tag", "pos", input=text).json["tags"] == ["sport"]


@pytest.mark.parametrize(
    ("xml", "words"),
    [
        ("<w>a&amp;b&#233;&#xE9;</w><w><![CDATA[<&>]]></w>", ["a&béé", "<&>"]),
        ("<w>\n hy<lb/>phen<!-- x --> ated </w>", ["hyphen ated"]),
        ("<w><c>a</c><c>b</c></w><c> </c><pc>.</pc>", ["ab", "."]),
        ("<w><w>did</w><w>n't</w></w>", ["did", "n't"]),
        ("<w>du<w norm='de'/><w norm='le'/></w><w/>", ["de", "le"]),
        ("<w>a</w><note>b</note><t>c</t><w>d</w>", ["a", "d"]),
    ],
)
def test_the_words_of_xml(xml, words):
    assert list(hmmtag.read(write("a.xml", f"<s>{xml}</s>")).words()) == [words]


def test_xml_attributes_can_be_named_and_are_escaped():
    path = write("a.xml", "<s><w c5='NN1' hw='owl' pos='SUBST'>Owls </w><c c5='PUN'>.</c></s>")
    assert list(hmmtag.read(path)) == [[("Owls", "SUBST"), (".", "PUN")]]
    assert list(hmmtag.read(path, word="hw", tag="c5")) == [[("owl", "NN1"), (".", "PUN")]]
    hmmtag.train([[("Owls", "<'\">"), (".", "&")]]).save("m.json")
    run("tag", "-m", "m.json", path, "-o", "out.xml")
    assert list(hmmtag.read("out.xml")) == [[("Owls", "<'\">"), (".", "&")]]


def test_a_declared_entity_is_neither_loaded_nor_expanded():
    write("secret.txt", "secret")
    laughs = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
    text = (
        f'<!DOCTYPE s SYSTEM "absent.dtd" [<!ENTITY e0 "<w>ha</w>">{laughs}'
        '<!ENTITY file SYSTEM "secret.txt">]><s n="&e12;"><w>&e12;</w><w>&file;</w></s>'
    )
    assert list(hmmtag.read(write("a.xml", text)).words()) == [["&e12;", "&file;"]]


def test_xml_is_read_and_written_in_the_encoding_that_it_declares():
    text = '<?xml version="1.0" encoding="ISO-8859-1"?><s><w pos="{}">We</w><!-- café --></s>'
    tagged = run("tag", write("a.xml", text.format("").encode("latin-1"))).data
    assert tagged == text.format("PRON").encode("latin-1")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "a.conllu",
            "1\tWe\t_\tPRON\tPRP\t_\t0\troot\t_\t_\n2\tswim\t_\tVERB\tVBP\t_\t1\tx\t_\tA=b\n",
        ),
        ("a.tsv", "We\tPRON\nswim\tVERB\n"),
        ("a.tsv", "word\ttag\tnote\nWe\tPRON\ta\nswim\tVERB\tb\n"),
        ("a.conll", "We PRON O\nswim VERB O\n"),
        ("a.csv", "word;tag\nWe;PRON\nswim;VERB\n"),
        ("a.jsonl", '{"words": ["We", "swim"], "tags": ["PRON", "VERB"]}\n'),
        ("a.xml", '<s><w pos="PRON">We</w><w pos="VERB" n="1">swim</w></s>'),
    ],
)
def test_an_old_probability_never_stands_beside_a_new_tag(name, text):
    once = run("tag", write(name, text), "--confidence").out
    assert once.count("0.9") + once.count("1.0") == 2
    assert run("tag", write(name, once), "--confidence").out == once
    assert run("tag", name).out == text


def test_a_confidence_of_the_users_own_stays():
    for text in (
        '{"confidence": 0.5, "words": ["We"], "tags": ["PRON"]}',
        "word,tag,confidence\nWe,PRON,high\n",
        '<s><w confidence="low" pos="PRON">We</w></s>',
    ):
        assert run("tag", input=text).out == text
    first = '{"confidence": [0.5], "words": ["We"], "tags": ["PRON"]}'
    assert run("tag", input=first).json == {"words": ["We"], "tags": ["PRON"]}


@pytest.mark.parametrize(
    ("row", "wanted"),
    [
        ("{i}\t{w}\tl{i}\tN\tNN\tA=b\t{h}\tr{i}\t_\t_", "l{i}\tN\tNN\tA=b\t{h}\tr{i}"),
        ("{i}\t{w}\tl{i}\tx\tNN\tx\tA=b\tx\t{h}\tx\tr{i}\tx\t_\t_", "l{i}\t_\tNN\tA=b\t{h}\tr{i}"),
    ],
    ids=["CoNLL-X", "CoNLL-2009"],
)
def test_converting_to_conllu_keeps_every_column(row, wanted):
    words = [{"i": 1, "w": "Owls", "h": 2}, {"i": 2, "w": "hoot", "h": 0}]
    path = write("a.conll", "".join(row.format(**word) + "\n" for word in words))
    lines = run("convert", path, "--to", "conllu").out.strip().split("\n")[-2:]
    assert lines == [("{i}\t{w}\t" + wanted + "\t_\t_").format(**word) for word in words]


def test_words_that_look_like_markup_come_back_from_vertical():
    words = ["<b>", "%%", "-DOCSTART-", "# x", "</s>", "a"]
    run("convert", "--to", "vertical", "-o", "a.tsv", input=json.dumps({"words": words}))
    assert list(hmmtag.read("a.tsv").words()) == [words]


@pytest.mark.parametrize(
    ("name", "text"), [("h.tsv", "word\ttag\nWe\t_\n"), ("h.csv", "id,word\n1,We")]
)
def test_the_header_of_a_second_file_is_no_word(name, text):
    run("tag", write(name, text), name, "-o", f"both-{name}")
    assert list(hmmtag.read(f"both-{name}")) == [[("We", "PRON")]] * 2


def test_chosen_columns_are_moved_even_within_one_format():
    path, chosen = write("a.tsv", "PRP\tWe\nVBP\tswim\n"), ("--word", 2, "--tag", 1)
    assert run("convert", path, *chosen, "--to", "vertical").out == "We\tPRP\nswim\tVBP\n\n"
    assert "changes nothing without --to" in run("convert", path, *chosen).err


@pytest.mark.parametrize("format", [[], ["--from", "chars"]])
def test_unwrap_joins_a_plain_models_lines(format):
    asked = "decode", "-m", DATA / "casino.json", "--unwrap", "--json", *format
    assert [len(x["words"]) for x in run(*asked, input="1 2\n3\n\n6\n").records] == [3, 1]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("a.conllu", "--sentence 1"),
        ("a.conllu", "--tag nothing"),
        ("a.txt", "--sentence 1"),
        ("a.txt", "--word form"),
        ("a.tsv", "--word form"),
        ("a.tsv", "--tag nothing"),
        ("a.jsonl", "--word 1"),
        ("a.xml", "--tag 2"),
        ("a.xml", "--word nothing"),
    ],
)
def test_a_reading_option_that_cannot_act_is_bad_usage(name, options):
    texts = {
        "a.conllu": "1\tWe" + "\t_" * 8,
        "a.jsonl": '{"words": ["We"]}',
        "a.xml": "<s><w>We</w></s>",
    }
    assert not run("tag", write(name, texts.get(name, "We")), *options.split(), status=2).data


def test_blank_lines_before_the_first_word_come_in_small_blocks_and_are_counted():
    data = b"\r\n" * 50_000 + b"word\ttag\nWe\tPRON\n"
    blocks = list(read_blocks("a", io.BytesIO(data), ReadOptions(block_bytes=4001)))
    assert b"".join(block.data for block in blocks) == data
    assert max(len(block.data) for block in blocks) < 6000
    path = write("a.gz", gzip.compress(b"\n" * 3_000_000 + b"word\ttag\nWe\tPRON\n\tX\n"))
    assert "a.gz:3000003:" in run("tag", path, status=1).err


@pytest.mark.parametrize(("encoding", "lemma"), [("US-ASCII", "caf&#233;"), ("Latin-1", "café")])
def test_what_the_encoding_lacks_is_written_as_a_reference(encoding, lemma):
    xml = f'<?xml version="1.0" encoding="{encoding}"?>'
    xml += "<s><w>The</w><w>caf&#233;s</w><w>&#x1F600;</w></s>"
    tagged = run("tag", write("a.xml", xml), "--lemmas").data.decode(encoding)
    assert f'lemma="{lemma}">caf&#233;s<' in tagged and 'lemma="&#128512;">&#x1F600;<' in tagged


def test_and_as_an_escape_in_json():
    record = '{"words": ["The", "caf\\u00e9s", "\\ud83d\\ude00"]}\n'
    ran = run("tag", write("a.jsonl", record), "--encoding", "ascii", "--lemmas")
    assert ran.data.isascii() and ran.json["lemmas"] == ["the", "café", "😀"]
