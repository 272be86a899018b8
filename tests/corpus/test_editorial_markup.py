"""TEI's editorial markup gives the editor's reading, in words and in prose."""

import re

import pytest

from tests.support import run, write

READINGS = [
    ("<choice><sic>teh</sic><corr>the</corr></choice>", "the"),
    ("<choice>\n  <corr>the</corr>\n  <sic>teh</sic>\n</choice>", "the"),
    ("<choice><orig>vp</orig><reg>up</reg></choice>on", "upon"),
    ("<choice><abbr>Dr</abbr><expan>D<ex>octo</ex>r</expan></choice>", "Doctor"),
    ("ser<choice><am>~</am><ex>va</ex></choice>nt", "servant"),
    ("<choice><unclear>mean</unclear><unclear>wean</unclear></choice>", "mean"),
    ("<choice><sic>a</sic><choice><orig>b</orig><reg>c</reg></choice></choice>", "c"),
    ("<choice><sic>teh</sic><corr/></choice>so", "so"),
    ("<choice><!-- ours --><sic>teh</sic></choice>", "teh"),
    ("<app><rdg>cold</rdg><lem>bold</lem></app>", "bold"),
    ("<app><rdg>cold</rdg><rdg>gold</rdg></app>", "cold"),
    ("<subst><del>cat</del><add>dog</add></subst>s", "dogs"),
    ("wal<del>l</del>k<surplus>k</surplus>", "walk"),
    ('<restore type="stet"><del>my</del></restore>', "my"),
    ("wa<restore><del>l</del></restore><del>l</del>k", "walk"),
    ("<restore><subst><del>cat</del><add>dog</add></subst></restore>", "dog"),
    ("<sic>teh</sic>", "teh"),
    ('gov<lb break="no"/>\nernment', "government"),
    ("gov\n  <lb n='2' break='no'/>  ernment", "government"),
    ('gov\n<pb break="no"/>\n<fw>12</fw>\n<lb break="no"/>ernment', "government"),
    ("w<gap><desc>a blot</desc></gap>rd", "wrd"),
    ("<app><rdg>a</rdg><rdgGrp><rdg>b</rdg><lem>c</lem></rdgGrp></app>", "c"),
    ("<app><rdg>a</rdg><rdgGrp><rdg>b</rdg></rdgGrp></app>", "a"),
    ("<app><wit>A</wit><witDetail>blot</witDetail><rdg>cold<wit>B</wit></rdg></app>", "cold"),
    ("<subst>\n  <del>ran</del>\n  <add>walk</add>\n</subst>ed", "walked"),
    ("<expan>ser<am>~</am><ex>va</ex>nt</expan>", "servant"),
    ("<abbr>Aug<am>g</am></abbr>", "Augg"),
    ('gov¬\n<lb break="no"/>ernment', "government"),
    ('gov\n<milestone unit="folio" break="no"/>ernment', "government"),
    ('gov<pb break="no"/><fw>12</fw><lb/>ernment', "government"),
    ("<ruby><rb>kanji</rb><rt>kana</rt></ruby>", "kanji"),
]


def words_of(xml):
    return run("convert", write("a.xml", xml), "--to", "tokens").out


@pytest.mark.parametrize(("spelt", "read"), READINGS)
def test_inside_a_word_and_in_prose(spelt, read):
    assert words_of(f"<s><w>Say</w> <w>{spelt}</w></s>") == f"Say {read}\n"
    assert words_of(f"<TEI><p>Say {spelt} now</p></TEI>") == f"Say {read} now\n"


@pytest.mark.parametrize(
    ("spelt", "read"),
    [
        ("<w>fell<note>sic</note></w>", "fell"),
        ("<w>fell<note><p><w>sic</w></p></note></w>", "fell"),
        ('<w>gov<pc force="weak">-</pc><lb break="no"/>ernment</w>', "government"),
        ("<w>gov<lb/>\n  ernment</w>", "government"),
        ('<w>New\n<lb break="yes"/>York</w>', "New\xa0York"),
        ("<choice><sic><w>teh</w></sic><corr><w>the</w></corr></choice>", "the"),
        (
            "<choice><abbr><w>NY</w></abbr><expan><w>New</w> <w>York</w></expan></choice>",
            "New York",
        ),
        ("<app><note><w>Blotted</w></note><rdg><w>cold</w></rdg></app>", "cold"),
        ("<del><w>not</w></del> <add><w>so</w></add>", "so"),
        ("<restore><del><w>not</w></del></restore> <del><w>so</w></del>", "not"),
        ("<tei:w><tei:choice><tei:sic>a</tei:sic><tei:corr>b</tei:corr></tei:choice></tei:w>", "b"),
    ],
)
def test_around_words_and_only_the_tags_change(spelt, read):
    xml = f'<s xmlns:tei="t"><w>Say</w> {spelt} <w>now</w></s>'
    assert words_of(xml) == f"Say {read} now\n"
    tagged = run("tag", "a.xml").out
    assert re.sub(' pos="[A-Z]+"', "", tagged) == xml
    assert tagged.count("pos=") == 2 + len(read.split(" "))


def test_a_note_comes_after_the_paragraph_that_it_interrupts():
    xml = (
        "<TEI><p>He fell<note>See <hi>above</hi></note> down</p><note>Alone</note><p>End</p></TEI>"
    )
    assert words_of(xml) == "He fell down\nSee above\nAlone\nEnd\n"


def test_whole_sentences_that_were_struck_out_are_still_read():
    assert words_of("<p><del><s><w>One</w></s></del><s><w>Two</w></s></p>") == "One\nTwo\n"


@pytest.mark.parametrize(
    ("spelt", "read"),
    [
        ("<settlement>Rome</settlement><country>Italy</country>", "Say Rome Italy now"),
        ("<bibl><author>Lee</author> <title>Owls</title></bibl>", "Say Lee Owls now"),
        ('<milestone unit="a"/><anchor/> so <ptr/> <anchor/>', "Say so now"),
        ("<forename>Ann</forename><surname>Lee</surname>", "Say Ann Lee now"),
        ("so<space/>well", "Say so well now"),
        ("so<index><term>speech</term></index>", "Say so now\nspeech"),
        ("<figure><head>Owl</head><p>A cut</p></figure>", "Say now\nOwl\nA cut"),
        ("<vocal><desc>laughs</desc></vocal>", "Say now\nlaughs"),
    ],
)
def test_an_element_inside_a_paragraph_does_not_end_it(spelt, read):
    about = "<standOff><person>Ann</person></standOff>"
    assert words_of(f"<TEI>{about}<p>Say {spelt} now</p></TEI>") == f"{read}\n"


def test_the_glosses_of_a_page_are_left_out_even_if_they_are_not_closed():
    page = write("a.html", "<p>Say <ruby>kan<rp>(</rp><rt>a</rt>ji<rt>b</ruby> now")
    assert run("convert", page, "--to", "tokens").out == "Say kanji now\n"


def test_a_warning_where_only_a_little_of_the_text_is_in_word_elements():
    file = write("a.xml", "<TEI><p><c>T</c>he <w>owls</w> met in the barn again</p></TEI>")
    for command in ("tag", "convert"):
        assert "is not read; add --from html" in run(command, file, "--to", "tokens").err
    assert "warning" not in run("tag", file, "--from", "xml").err
    whole = run("tag", file, "--from", "html", "--to", "tokens")
    assert whole.out == "The owls met in the barn again\n"

    header = "<teiHeader><p>A long account of the source</p></teiHeader>"
    twice = write("b.xml", f"<TEI>{header}<s><seg>We go</seg><w>We</w><w>go</w></s></TEI>")
    assert "warning" not in run("tag", twice).err
