"""The quick reader of CSV and TSV agrees with the careful one, as far as it goes."""

from hypothesis import given, settings
from hypothesis import strategies as st

from hmmtag.corpus.documents.records import Records

PIECES = st.sampled_from(
    ["a", "b c", '"', '""', '"a"', '"a\nb"', " ", "\r\n", "\r", "\0", "|", "|", "\n"]
)
ROWS = st.lists(st.lists(PIECES, max_size=3).map("".join), min_size=2, max_size=2).map("|".join)


@settings(max_examples=600)
@given(st.lists(ROWS, max_size=4), st.sampled_from(",\t;"))
def test_regular_records(rows, separator):
    text = "".join(f"{row}\n" for row in ["x|y", *rows]).replace("|", separator)
    records = Records(separator, 2)
    cells, lines, end = records.regular(text)
    careful = list(records.of(text, is_whole=True))[: len(cells)]
    assert cells and cells == [own for own, _ in careful] and end == careful[-1][1]
    assert lines == [len(text[:own_end].splitlines()) for _, own_end in careful]
