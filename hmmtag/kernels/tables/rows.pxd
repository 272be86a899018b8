# Reductions over a row of numbers. Four chains at once, since one would wait on each addition.


cdef inline double sum_of(const double* row, Py_ssize_t size) noexcept nogil:
    cdef double a = 0, b = 0, c = 0, d = 0
    cdef Py_ssize_t i
    for i in range(0, size - 3, 4):
        a, b, c, d = a + row[i], b + row[i + 1], c + row[i + 2], d + row[i + 3]
    for i in range(size - size % 4, size):
        a += row[i]
    return (a + b) + (c + d)


cdef inline double max_of(const double* row, Py_ssize_t size) noexcept nogil:
    cdef double a = row[0], b = a, c = a, d = a
    cdef Py_ssize_t i
    for i in range(0, size - 3, 4):
        a, b, c, d = max(a, row[i]), max(b, row[i + 1]), max(c, row[i + 2]), max(d, row[i + 3])
    for i in range(size - size % 4, size):
        a = max(a, row[i])
    return max(max(a, b), max(c, d))


cdef inline void scale(double* row, Py_ssize_t size, double factor) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(size):
        row[i] *= factor
