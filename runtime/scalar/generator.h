/* xoshiro256++ (Blackman and Vigna 2021), started from the state of a TypeScript `Rng`. */
#ifndef POMP_GENERATOR_H
#define POMP_GENERATOR_H

#include <stdint.h>

typedef struct {
  uint64_t s[4];
} pomp_generator;

#define POMP_ROTATE(x, by) (((x) << (by)) | ((x) >> (64 - (by))))

/* One step, for single words and for vectors of them alike. */
#define POMP_XOSHIRO(type, word, a, b, c, d)   \
  do {                                         \
    type shifted = (b) << 17;                  \
    (word) = POMP_ROTATE((a) + (d), 23) + (a); \
    (c) ^= (a);                                \
    (d) ^= (b);                                \
    (b) ^= (c);                                \
    (a) ^= (d);                                \
    (c) ^= shifted;                            \
    (d) = POMP_ROTATE((d), 45);                \
  } while (0)

static inline uint64_t next_word(pomp_generator *g) {
  uint64_t word;
  POMP_XOSHIRO(uint64_t, word, g->s[0], g->s[1], g->s[2], g->s[3]);
  return word;
}

/* Strictly between 0 and 1. */
static inline double uniform_of(uint64_t word) {
  return (double)(int64_t)((word >> 11) | 1) * 0x1p-53;
}

static inline double next_uniform(pomp_generator *g) { return uniform_of(next_word(g)); }

/* The finaliser of SplitMix64, so that one generator's seed is no linear function of another's. */
static inline uint64_t scramble(uint64_t z) {
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

/* xoshiro128++, as src/random/bits.ts has it. */
static inline uint32_t next_stream_word(uint32_t *s) {
  uint32_t sum = s[0] + s[3], word = ((sum << 7) | (sum >> 25)) + s[0], shifted = s[1] << 9;
  s[2] ^= s[0];
  s[3] ^= s[1];
  s[1] ^= s[2];
  s[0] ^= s[3];
  s[2] ^= shifted;
  s[3] = (s[3] << 11) | (s[3] >> 21);
  return word;
}

/* Takes eight words from the caller's stream, however many draws the call then makes. */
static inline void seed_generator(pomp_generator *g, uint32_t *stream) {
  for (int i = 0; i < 4; i++) {
    uint64_t high = next_stream_word(stream);
    g->s[i] = scramble((high << 32 | next_stream_word(stream)) + 0x9e3779b97f4a7c15);
  }
}

#endif
