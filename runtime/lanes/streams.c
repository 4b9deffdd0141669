#include "streams.h"

#include "../scalar/run.h"
#include "elementary.h"
#include "subset.h"

#define WORDS(array, i) (*(pomp_words *)((array) + (i)))

static pomp_run *seeded_run(void) {
  pomp_run *run = pomp_current;
  if (run->has_streams) return run;
  for (int w = 0; w < 4; w++) {
    for (int i = 0; i < POMP_STREAMS; i++)
      run->streams[w][i] = scramble(next_word(&run->generator));
  }
  run->has_streams = 1;
  return run;
}

static inline pomp_vector to_uniform(pomp_words word) {
  return (pomp_vector)((word >> 12) | 0x3ff0000000000000) - (1 - 0x1p-53);
}

/* Lane `i` takes its word from generator `i` modulo POMP_STREAMS. */
static inline void fill(double *out, int n, int as_uniform) {
  uint64_t(*s)[POMP_STREAMS] = seeded_run()->streams;
  EACH(first, POMP_STREAMS) {
    pomp_words a = WORDS(s[0], first), b = WORDS(s[1], first), word;
    pomp_words c = WORDS(s[2], first), d = WORDS(s[3], first);
    for (int i = first; i < n; i += POMP_STREAMS) {
      POMP_XOSHIRO(pomp_words, word, a, b, c, d);
      AT(out, i) = as_uniform ? to_uniform(word) : (pomp_vector)word;
    }
    WORDS(s[0], first) = a;
    WORDS(s[1], first) = b;
    WORDS(s[2], first) = c;
    WORDS(s[3], first) = d;
  }
}

static void fill_uniform(double *out, int n) { fill(out, n, 1); }

/* For |x| up to pi / 4. */
static inline pomp_vector v_sin(pomp_vector x) {
  pomp_vector z = x * x, w = z * z;
  pomp_vector minus = 1.0 / 6 + w * (1.0 / 5040 + w * (1.0 / 39916800 + w * (1.0 / 1307674368000)));
  pomp_vector plus = 1.0 / 120 + w * (1.0 / 362880 + w * (1.0 / 6227020800));
  return x + x * z * (z * plus - minus);
}

/*
 * Box and Muller (1958). The angle lies in one quarter of the circle, and two spare bits pick
 * which.
 */
static void fill_normal(double *out, int n) {
  int half = pomp_padded(n / 2);
  fill(out, 2 * half, 0);
  EACH(i, half) {
    pomp_words word = WORDS(out, half + i);
    pomp_vector radius = pomp_v_sqrt(-2.0 * v_log(to_uniform(WORDS(out, i))));
    pomp_vector sine = v_sin((to_uniform(word) - 0.5) * 1.5707963267948966);
    pomp_vector cosine = (pomp_vector)((pomp_words)pomp_v_sqrt(1.0 - sine * sine) | (word << 63));
    pomp_flags swapped = (pomp_flags)((word & 2) == 0);
    AT(out, i) = radius * SELECT(swapped, sine, cosine);
    AT(out, half + i) = radius * SELECT(swapped, cosine, sine);
  }
}
