"""Tags replace only tags, or a column that the user has named."""

import pytest

from tests.support import run, write


@pytest.mark.parametrize(("name", "mark"), [("a.csv", ","), ("a.tsv", "\t")])
@pytest.mark.parametrize("heading", ["label", "tag", "tags", "pos"])
@pytest.mark.parametrize("labels", [("positive", "negative"), ("1", "0"), ("B-LOC", "O")])
def test_labels_outlive_tagging_in_place(name, mark, heading, labels):
    rows = [["word", heading], ["great", labels[0]], ["soup", labels[1]]]
    path = write(name, "".join(mark.join(row) + "\n" for row in rows))
    run("tag", path, "-o", path)
    added = ["tag2" if heading == "tag" else "tag", "ADJ", "NOUN"]
    assert [line.split(mark) for line in path.read_text().splitlines()] == [
        [*row, new] for row, new in zip(rows, added, strict=True)
    ]


@pytest.mark.parametrize("old", ["VERB", "VBZ", "_", ""])
def test_old_tags_and_placeholders_are_replaced(old):
    path = write("a.csv", f"word,label\ngreat,{old}\nsoup,{old}\n")
    assert run("tag", path).out == "word,label\ngreat,ADJ\nsoup,NOUN\n"


def test_a_column_that_is_named_is_replaced():
    path = write("a.csv", "word,label\ngreat,good\nsoup,bad\n")
    assert run("tag", path, "--tag", "label").out == "word,label\ngreat,ADJ\nsoup,NOUN\n"


def test_labels_that_begin_far_down_are_not_lost():
    path = write("a.csv", "word,label\n" + "soup,\n" * 300 + "great,positive\n")
    before = path.read_bytes()
    assert "a.csv:302" in run("tag", path, "-o", path, status=1).err
    assert path.read_bytes() == before
