#include "streams.h"

#include "../scalar/run.h"
#include "subset.h"

__attribute__((noinline)) static void seed_streams(pomp_run *run) {
  for (int w = 0; w < 4; w++) {
    for (int i = 0; i < POMP_STREAMS; i++)
      run->streams[w][i] = scramble(next_word(&run->generator));
  }
  run->has_streams = 1;
}

#define VECTORS (POMP_STREAMS / POMP_WIDTH)
#define EACH_GENERATOR(v) _Pragma("GCC unroll 4") for (int v = 0; v < VECTORS; v++)

/* Lane `i` takes its word from generator `i` modulo POMP_STREAMS. */
__attribute__((noinline)) static void fill_words(void *out, int n) {
  pomp_run *run = pomp_current;
  if (!run->has_streams) seed_streams(run);
  pomp_words *s = (pomp_words *)run->streams, *to = out;
  pomp_words a[VECTORS], b[VECTORS], c[VECTORS], d[VECTORS];
  EACH_GENERATOR(v) {
    a[v] = s[v], b[v] = s[VECTORS + v], c[v] = s[2 * VECTORS + v], d[v] = s[3 * VECTORS + v];
  }
  for (int i = 0; i < n; i += POMP_STREAMS, to += VECTORS)
    EACH_GENERATOR(v) POMP_XOSHIRO(pomp_words, to[v], a[v], b[v], c[v], d[v]);
  EACH_GENERATOR(v) {
    s[v] = a[v], s[VECTORS + v] = b[v], s[2 * VECTORS + v] = c[v], s[3 * VECTORS + v] = d[v];
  }
}

static void fill_uniform(double *out, int n) {
  fill_words(out, n);
  EACH(i, n) AT(out, i) = to_uniform(WORDS(out, i));
}
