cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from hmmtag.kernels.tables.memory cimport Buffer
from hmmtag.kernels.text.utf8 cimport Text


cdef struct Slot:
    uint64_t key  # The string itself if it fits, so most look-ups read nothing else.
    int32_t size
    int32_t id  # -1 in an empty slot.


@cython.final
cdef class Vocabulary:
    cdef Buffer letters, cuts, table
    cdef Py_ssize_t count
    cdef uint64_t mask

    cdef int32_t insert(self, Text text) except -1 nogil
    cdef int rehash(self, Py_ssize_t slots) except -1 nogil
    cdef int clear(self) except -1 nogil


cdef inline uint64_t scramble(uint64_t bits) noexcept nogil:
    bits = (bits ^ bits >> 32) * 0x9E3779B97F4A7C15ULL
    return bits ^ bits >> 32


cdef inline uint64_t four_bytes(const uint8_t* data) noexcept nogil:
    return <uint32_t>data[0] | <uint32_t>data[1] << 8 | <uint32_t>data[2] << 16 | (
        <uint32_t>data[3] << 24
    )


cdef inline uint64_t eight_bytes(const uint8_t* data) noexcept nogil:
    return four_bytes(data) | four_bytes(data + 4) << 32


cdef inline uint64_t key_of(Text text) noexcept nogil:
    """Up to eight bytes are their own key, the first one lowest. More are hashed."""
    cdef uint64_t key = 0, eight
    cdef Py_ssize_t at = 0, last = text.size - 1
    if text.size > 8:
        while at < text.size:
            memcpy(&eight, text.data + min(at, text.size - 8), 8)
            key = scramble(key ^ eight)
            at += 8
    elif text.size >= 4:
        key = four_bytes(text.data) | four_bytes(text.data + last - 3) << 8 * (last - 3)
    elif text.size:
        key = text.data[0] | text.data[last >> 1] << 8 * (last >> 1) | text.data[last] << 8 * last
    return key


cdef inline uint64_t short_key_of(Text text) noexcept nogil:
    """`key_of` for one to eight bytes, with no branch on the length to mispredict.

    The eight bytes before the text's end must be readable.
    """
    return eight_bytes(text.data + text.size - 8) >> 64 - 8 * text.size


cdef inline Text spelling(Vocabulary vocabulary, Py_ssize_t id) noexcept nogil:
    cdef int64_t* cuts = <int64_t*>vocabulary.cuts.data
    cdef Text text
    text.data = <unsigned char*>vocabulary.letters.data + cuts[id]
    text.size = cuts[id + 1] - cuts[id]
    return text


cdef inline Slot* home_of(Vocabulary vocabulary, uint64_t key) noexcept nogil:
    """Where the search for a key begins, which is worth prefetching."""
    return <Slot*>vocabulary.table.data + (scramble(key) & vocabulary.mask)


cdef inline Slot* slot_by_key(Vocabulary vocabulary, uint64_t key, Text text) noexcept nogil:
    """The slot that holds `text`, or else the empty one where it belongs.

    The data of a text that is its own key is never read.
    """
    cdef uint64_t at = scramble(key)
    cdef Slot* slot
    while True:
        slot = <Slot*>vocabulary.table.data + (at & vocabulary.mask)
        if slot.id < 0:
            return slot
        if slot.key == key and slot.size == text.size and (
            text.size <= 8 or memcmp(spelling(vocabulary, slot.id).data, text.data, text.size) == 0
        ):
            return slot
        at += 1


cdef inline Slot* slot_for(Vocabulary vocabulary, Text text) noexcept nogil:
    return slot_by_key(vocabulary, key_of(text), text)


cdef inline int32_t id_of(Vocabulary vocabulary, Text text) noexcept nogil:
    return slot_for(vocabulary, text).id
