/* The two vector-matrix products of the dense kernels. On x86 each is compiled for several
   instruction sets and chosen at run time, so that one wheel runs on any processor. */

#include <math.h>
#include <stddef.h>

#define LANES 4 /* Rows are padded to a multiple of this. */

/* out[j] = JOIN(out[j], weights[i * step], matrix[i * width + j]), over every row i. */
typedef void (*product)(double *out, const double *weights, ptrdiff_t step,
                        const double *matrix, ptrdiff_t rows, ptrdiff_t width);

#define MULTIPLY_ADD(total, weight, cell) ((total) + (weight) * (cell))
#define ADD_MAX(total, weight, cell) ((weight) + (cell) > (total) ? (weight) + (cell) : (total))

/* A block of constant size stays in registers while the rows go by. */
#define BLOCKS(SIZE, JOIN, NOTHING)                                                \
    for (; j + SIZE <= width; j += SIZE) {                                         \
        double totals[SIZE];                                                       \
        for (int k = 0; k < SIZE; k++) totals[k] = out[j + k];                     \
        for (ptrdiff_t i = 0; i < rows; i++) {                                     \
            const double weight = weights[i * step], *row = matrix + i * width + j; \
            if (weight == NOTHING) continue;                                       \
            KEEP_LOOP                                                              \
            for (int k = 0; k < SIZE; k++) totals[k] = JOIN(totals[k], weight, row[k]); \
        }                                                                          \
        for (int k = 0; k < SIZE; k++) out[j + k] = totals[k];                     \
    }

/* GCC would unroll the inner loop before it has tried to vectorise it. It would also copy a block
   in and out by way of the stack, and track which totals have changed so as to store only those.
   No two threads share an `out`, so storing them all is safe. */
#if defined(__GNUC__) && !defined(__clang__)
#define KEEP_LOOP _Pragma("GCC unroll 12")
#define IN_REGISTERS \
    __attribute__((optimize("no-tree-loop-distribute-patterns", "allow-store-data-races")))
#else
#define KEEP_LOOP
#define IN_REGISTERS
#endif

#define PRODUCT(NAME, TARGET, JOIN, NOTHING)                                       \
    TARGET IN_REGISTERS static void NAME(                                          \
        double *out, const double *weights, ptrdiff_t step,                        \
        const double *matrix, ptrdiff_t rows, ptrdiff_t width) {                   \
        ptrdiff_t j = 0;                                                           \
        BLOCKS(48, JOIN, NOTHING)                                                  \
        BLOCKS(16, JOIN, NOTHING)                                                  \
        BLOCKS(LANES, JOIN, NOTHING)                                               \
    }

#define PRODUCTS(NAME, TARGET)                           \
    PRODUCT(sum_##NAME, TARGET, MULTIPLY_ADD, 0.0)       \
    PRODUCT(max_##NAME, TARGET, ADD_MAX, -INFINITY)

PRODUCTS(baseline, )

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_MSC_VER)
#define HAS_CHOICE
PRODUCTS(avx2, __attribute__((target("avx2,fma"))))
PRODUCTS(avx512, __attribute__((target("avx512f,fma"))))
#endif

static product sum_product = sum_baseline, max_product = max_baseline;

/* Use the widest instructions that the processor has, up to `most` bits. Returns that width. */
static int choose_products(int most) {
#ifdef HAS_CHOICE
    if (most >= 512 && __builtin_cpu_supports("avx512f")) {
        sum_product = sum_avx512, max_product = max_avx512;
        return 512;
    }
    if (most >= 256 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
        sum_product = sum_avx2, max_product = max_avx2;
        return 256;
    }
#endif
    sum_product = sum_baseline, max_product = max_baseline;
    return 128;
}
