"""Pages, XML prose and subtitles give their text, and binary documents are named."""

import io
import zipfile

import pytest

from hmmtag.corpus.options import ReadOptions
from hmmtag.corpus.sources.blocks import read_blocks
from hmmtag.errors import InputError
from tests.support import run, write

PAGE = """<!DOCTYPE html>
<html><head><title>Owls</title><meta name="a" content="b > c">
<style>p { color: red }</style><script>if (a<c && b) write("<p>no</p>")</script></head>
<body><!-- <p>no</p> --><h1>Night birds</h1><![if !IE]><![odd]>
<p>They <b>h</b>oot
at caf&eacute;s &amp; bars<br>We lis&shy;ten<svg><title>no</title></svg>
<ul><li>One<li><![CDATA[Twö]]></ul><template><p>no</p></template></body></html>
"""
TEI = """<?xml version="1.0"?>
<!DOCTYPE TEI [<!ENTITY a "no">]>
<TEI><teiHeader><p>no</p><p>no</p></teiHeader><!-- <w>no</w> -->
<text><body><head>Owls</head><p><persName>Ann</persName> read<lb/><title>Emma</title> in
<choice><sic>teh</sic> <corr>the</corr></choice> gar
<lb break="no"/>den</p><lg><l>One</l><l>Two</l></lg></body></text></TEI>
"""
RECORDS = '<?xml version="1.0"?>\n<all><r><who>Ann</who><what>We <x>all</x> swim</what></r></all>\n'
SRT = """1
00:00:01,000 --> 00:00:02,000
{\\an8}<i>We swim
in the</i> <font color="red">sea</font>

2
00:00:03,000 --> 00:00:04,000 X1:1
42
3
00:00:05,000 --> 00:00:06,000
NOTE the café
"""
VTT = """WEBVTT - no
Kind: captions

STYLE
::cue { color: red }

opening
00:01.000 --> 00:02.000 align:start
<v Ann>We <00:01.500><c.red>swim</c>
&amp; dive</v>

NOTE no
and no

00:03.000 --> 00:04.000
42

00:05.000 --> 00:06.000
Bye
"""
SAMPLES = {
    "a.html": (PAGE, "Owls|Night birds|They hoot at cafés & bars|We listen|One|Twö"),
    "a.xml": (TEI, "Owls|Ann read Emma in the garden|One|Two"),
    "b.xml": (RECORDS, "Ann|We all swim"),
    "a.srt": (SRT, "We swim in the sea|42|NOTE the café"),
    "a.vtt": (VTT, "We swim & dive|42|Bye"),
}


def sentences(*arguments, **options):
    return "|".join(run("tag", "--to", "tokens", *arguments, **options).out.splitlines())


def blocks_of(name, text, size, format=None):
    options = ReadOptions(format, block_bytes=size)
    return list(read_blocks(name, io.BytesIO(text.encode()), options))


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("name", SAMPLES)
def test_only_the_text_is_read(name, line_end):
    source, expected = SAMPLES[name]
    source = source.replace("\n", line_end)
    assert sentences(write(name, source)) == expected
    assert sentences(input=source) == expected


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
@pytest.mark.parametrize("name", SAMPLES)
def test_a_cut_changes_nothing(name, line_end):
    source, expected = SAMPLES[name]
    source = (source + "\n").replace("\n", line_end) * 3
    for size in range(1, 200, 7):
        blocks = blocks_of(name, source, size, "html" if name.endswith("ml") else None)
        texts = [block.layout.format.parse(block).documents.texts for block in blocks]
        lines = b"".join(text.data for text in texts).decode().splitlines()
        assert len(blocks) > 1 and lines == expected.split("|") * 3


@pytest.mark.parametrize("name", ["a.html", "a.srt"])
def test_a_file_without_text_gives_nothing(name):
    assert not sentences(write(name, ""))


@pytest.mark.parametrize(
    "meta",
    ["charset=windows-1252", 'http-equiv="Content-Type" content="text/html; charset=ISO-8859-1"'],
)
def test_a_page_names_its_encoding(meta):
    page = f"<html><!-- <meta charset=koi8-r> --><meta {meta}><p>Café €".encode("cp1252")
    assert sentences(write("a.htm", page)) == sentences(input=page) == "Café €"
    assert "Café/" in run("tag", "a.htm").out


def test_a_fragment_is_text_with_a_hint():
    assert "--from html" in run("tag", input="<p>We swim</p>").err
    assert sentences("--from", "html", input="<p>We swim</p><a href='cut") == "We swim"


@pytest.mark.parametrize("paragraphs", [5_000, 100_000])
def test_words_after_a_long_header_are_still_xml(paragraphs):
    header = "<TEI><teiHeader>\n" + "<p>About it</p>\n" * paragraphs + "</teiHeader>"
    source = header + "<s><w>We</w></s></TEI>"
    for ran in run("tag", write("a.xml", source)), run("tag", input=source):
        assert ran.out == source.replace("<w>", '<w pos="PRON">')


def test_words_after_much_prose_are_not_passed_over():
    source = "<TEI>\n" + "<p>About it</p>\n" * 99 + "<s><w>We</w></s></TEI>"
    with pytest.raises(InputError, match=r"(?s)a\.xml:101:.*--from xml"):
        blocks_of("a.xml", source, 200)


def zipped(member, content=""):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(member, content)
    return data.getvalue()


OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(99)
DOCUMENTS = {
    "a.docx": (zipped("word/document.xml"), "Word", "pandoc"),
    "a.odt": (zipped("mimetype", "application/vnd.oasis.opendocument.text"), "OpenDoc", "pandoc"),
    "a.epub": (zipped("mimetype", "application/epub+zip"), "EPUB", "pandoc"),
    "a.pptx": (zipped("ppt/slides/slide1.xml"), "PowerPoint", "soffice"),
    "a.pdf": (b"%PDF-1.4\n%\xe2\xe3\n\0", "PDF", "pdftotext"),
    "a.doc": (OFFICE + "WordDocument".encode("utf-16-le"), "Word", "soffice"),
    "a.xls": (OFFICE + "Workbook".encode("utf-16-le"), "Excel", "soffice"),
    "a.rtf": (rb"{\rtf1\ansi We swim}", "RTF", "pandoc"),
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_a_document_is_named_with_a_program_for_it(name):
    data, kind, program = DOCUMENTS[name]
    for arguments in [write(name, data)], ["-"], [name, "--encoding", "latin-1"]:
        ran = run("tag", *arguments, input=data, status=1)
        assert kind in ran.err and program in ran.err and not ran.data


def test_an_extension_names_only_a_binary_file():
    assert "Word" in run("tag", write("a.doc", b"\1\0\2"), status=1).err
    assert sentences(write("a.doc", "We swim")) == "We swim"


def test_a_hidden_element_may_hold_another_of_its_name():
    page = write("a.html", "<p>We <svg><svg></svg><text>no</text></svg>swim")
    assert sentences(page) == "We swim"


def test_an_ampersand_in_subtitles_starts_no_entity_without_a_semicolon():
    cue = write("a.srt", "1\n00:00:01,000 --> 00:00:02,000\ncut&copy &amp; paste\n")
    assert sentences(cue).replace(" ", "") == "cut&copy&paste"
