"""Lexicons and tag maps, as people and spreadsheets save them."""

import pytest

from hmmtag.corpus.lexicons.tagmaps import load_tag_dictionary, load_tag_map
from tests.support import run, write

LEXICON = {"flies": ["NOUN", "ADJ"], ",": ["PUNCT"], '"': ["PUNCT"], "New York": ["PROPN"]}
COMMAS = 'flies,NOUN,ADJ\n",",PUNCT,\n"""",PUNCT,\nNew York,PROPN,\n'
TABS = 'flies\tNOUN\tADJ\n,\tPUNCT\n"\tPUNCT\nNew York\tPROPN\n'
SAVED = {
    "tabs": TABS,
    "quoted": '"flies"\t"NOUN"\t"ADJ"\n","\t"PUNCT"\t""\n""""\t"PUNCT"\n"New York"\t"PROPN"\n',
    "quoted where needed": TABS.replace('"', '""""'),
    "spaces": 'flies NOUN ADJ\n, PUNCT\n" PUNCT\n"New York" PROPN\n',
    "commas": COMMAS,
    "semicolons": 'sep=;\r\nflies;NOUN;ADJ\r\n,;PUNCT;\r\n;;\r\n"""";PUNCT;\r\nNew York;PROPN;\r\n',
    "header": "Word,Tag 1,Tag 2\n" + COMMAS,
    "title": "Our words, by hand\n\nword\ttag\n" + TABS,
    "padded title": "Our words,,\n,,\nword,tags,\n" + COMMAS,
    "other columns": "tag\tword\tcount\n"
    + "".join(f"{tag}\t{word}\t7\n" for word, tags in LEXICON.items() for tag in tags),
    "UTF-16": TABS.encode("utf-16"),
}


@pytest.mark.parametrize("name", SAVED)
def test_a_lexicon_reads_the_same_however_it_was_saved(name):
    path = write("lexicon", SAVED[name])
    assert load_tag_dictionary(path) == LEXICON
    assert "flies/NOUN" in run("tag", "--lexicon", path, input="Time flies like an arrow.").out


@pytest.mark.parametrize(
    "text",
    [
        ", ,\nTO ADP\n",
        '",",","\nTO,ADP\n',
        "NEW;OLD;Remarks\n,;,\nADP;TO;checked\n",
        "Penn to ours\nold;new\n,;,\nTO;ADP\n",
        '"From"\t"To"\n","\t","\n"TO"\t"ADP"\n',
    ],
)
def test_a_map_reads_the_same_however_it_was_saved(text):
    assert load_tag_map(str(write("map", text))) == {",": ",", "TO": "ADP"}


def test_commas_in_words_are_not_separators():
    path = write("lexicon", '1,000 NUM\n2,000 NUM\n"" PUNCT\n')
    assert list(load_tag_dictionary(path)) == ["1,000", "2,000", '""']


def test_a_row_that_looks_like_a_header_costs_no_earlier_row():
    assert list(load_tag_dictionary(write("lexicon", "owl NN\ntext POS\n"))) == ["owl", "text"]


def test_an_error_counts_the_lines_above_the_header():
    path = write("lexicon", "Title\nword,tag\nowl,NOUN\nhoot,\n")
    assert "lexicon:4: the word 'hoot'" in run("tag", "--lexicon", path, status=1).err
