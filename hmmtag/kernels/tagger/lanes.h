/* A number for each memory of the clause, worked on all at once. */

#define LANES 6

#ifdef __SSE2__
#include <emmintrin.h>

typedef __m128d Two;
#define two_of _mm_set1_pd
#define two_times _mm_mul_pd
#define two_plus _mm_add_pd
#define two_max _mm_max_pd
#define two_over _mm_div_pd
#define first_of _mm_cvtsd_f64
#define second_of(two) _mm_cvtsd_f64(_mm_unpackhi_pd(two, two))

#else
typedef struct { double first, second; } Two;
#define BOTH(name, first_result, second_result) \
    static inline Two name(Two a, Two b) { Two out = {first_result, second_result}; return out; }
static inline Two two_of(double x) { Two out = {x, x}; return out; }
BOTH(two_times, a.first * b.first, a.second * b.second)
BOTH(two_plus, a.first + b.first, a.second + b.second)
BOTH(two_max, a.first > b.first ? a.first : b.first, a.second > b.second ? a.second : b.second)
BOTH(two_over, a.first / b.first, a.second / b.second)
#define first_of(two) (two).first
#define second_of(two) (two).second
#endif

/* No array, so that it stays in registers. In memory it may be read as doubles. */
typedef struct { Two low, middle, high; } Lanes;

#define LANE_BY_LANE(name, operation) \
    static inline Lanes name(Lanes a, Lanes b) { \
        Lanes out = { \
            operation(a.low, b.low), operation(a.middle, b.middle), operation(a.high, b.high) \
        }; \
        return out; \
    }
LANE_BY_LANE(times, two_times)
LANE_BY_LANE(plus, two_plus)
LANE_BY_LANE(greater, two_max)
LANE_BY_LANE(over, two_over)

static inline Lanes each(double x) {
    Lanes out = {two_of(x), two_of(x), two_of(x)};
    return out;
}

/* For Viterbi the best of two ways counts, and for the other passes their sum. */
static inline Lanes joined(Lanes a, Lanes b, int best) { return best ? greater(a, b) : plus(a, b); }

static inline double across(Lanes a, int best) {
    Two two = best ? two_max(two_max(a.low, a.middle), a.high)
                   : two_plus(two_plus(a.low, a.middle), a.high);
    double first = first_of(two), second = second_of(two);
    return !best ? first + second : first > second ? first : second;
}

/* A vector times a matrix. */
static inline Lanes through(Lanes a, const Lanes *rows, int best) {
#define OF_TWO(two, row) \
    joined(times(rows[row], each(first_of(two))), times(rows[row + 1], each(second_of(two))), best)
    return joined(joined(OF_TWO(a.low, 0), OF_TWO(a.middle, 2), best), OF_TWO(a.high, 4), best);
}
