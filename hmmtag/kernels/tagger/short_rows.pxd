"""A row with a number for each of up to 255 tags, most of which have one and the same.

`row[0]` is that usual number. After it come the others, and then their tags, a byte each. Before it
is their count, and before that, if the row is indexed, each tag's place in it, running backwards.
"""

from libc.stdint cimport uint8_t
from libc.string cimport memset

cdef enum:
    LONGEST_SHORT_ROW = 255


cdef inline Py_ssize_t unusual_count(const double* row) noexcept nogil:
    return <Py_ssize_t>(row - 1)[0]


cdef inline const uint8_t* unusual_tags(const double* row) noexcept nogil:
    return <const uint8_t*>(row + 1 + unusual_count(row))


cdef inline double indexed_value(const double* row, Py_ssize_t tag) noexcept nogil:
    return row[(<const uint8_t*>(row - 1) - 1 - tag)[0]]


cdef inline double searched_value(const double* row, Py_ssize_t tag) noexcept nogil:
    cdef const uint8_t* tags = unusual_tags(row)
    cdef Py_ssize_t k, place = 0
    for k in range(unusual_count(row)):
        place += (k + 1) * (tags[k] == tag)
    return row[place]


cdef inline Py_ssize_t lead_of(Py_ssize_t size, bint is_indexed) noexcept nogil:
    """The room before the row, in numbers."""
    return 1 + is_indexed * ((size + 7) // 8)


cdef inline Py_ssize_t length_of(Py_ssize_t unusual) noexcept nogil:
    """The room from its start on."""
    return 1 + unusual + (unusual + 7) // 8


cdef inline Py_ssize_t shorten(
    const double* whole, Py_ssize_t size, bint is_indexed, double* row
) noexcept nogil:
    """The least number is the usual one. Returns the row's length."""
    cdef uint8_t tags[LONGEST_SHORT_ROW + 1]
    cdef Py_ssize_t k, count = 0, lead = lead_of(size, is_indexed)
    cdef double usual = whole[0]
    for k in range(size):
        usual = min(usual, whole[k])
    for k in range(size):
        tags[count] = k
        count += whole[k] > usual

    memset(row - lead, 0, (lead + length_of(count)) * sizeof(double))
    (row - 1)[0], row[0] = count, usual
    for k in range(count):
        row[1 + k] = whole[tags[k]]
        (<uint8_t*>(row + 1 + count))[k] = tags[k]
        if is_indexed:
            (<uint8_t*>(row - 1) - 1 - tags[k])[0] = 1 + k
    return length_of(count)
