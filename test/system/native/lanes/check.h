/* What the checks share. lane-checks.ts compiles them with the runtime, to reach its statics. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>

#define LENGTH(array) ((int)(sizeof(array) / sizeof *(array)))
#define ALL_LANES UINT64_MAX
#define EACH_LANE(i) for (int i = 0; i < POMP_LANES; i++)

#define EXPECT(holds, ...)                 \
  do {                                     \
    if (holds) break;                      \
    printf("%s:%d: ", __FILE__, __LINE__); \
    printf(__VA_ARGS__);                   \
    exit(1);                               \
  } while (0)

/* Multiplies the number of cases. It is 1 unless LANE_EFFORT says otherwise. */
static int effort = 1;

static pomp_report report;
static pomp_model model = {.report = &report};
static pomp_component component = {.may_draw = 1};
static pomp_run run = {.model = &model, .component = &component, .generator = {{1, 2, 3, 4}}};

static double between(double low, double high) { return low + (high - low) * drand48(); }
static double log_between(double low, double high) { return exp(between(log(low), log(high))); }
#define ONE_OF(array) ((array)[lrand48() % LENGTH(array)])

/* As often as not every lane; otherwise many, a few, or the first few. */
static pomp_mask some_lanes(void) {
  pomp_mask mask = 1ULL << lrand48() % POMP_LANES;
  double share = between(-1, 1);
  if (share < -0.8) return pomp_first_lanes(1 + lrand48() % POMP_LANES);
  EACH_LANE(i) mask |= (pomp_mask)(share < 0 || drand48() < share) << i;
  return mask;
}

/* By Newton's method from a guess, for a probability up to one half. */
static double slow_normal_quantile(double tail, double w) {
  for (double step = 1; fabs(step) > 1e-9; w += step) {
    double below = 0.5 * erfc(-w * M_SQRT1_2);
    step = log(tail / below) * below * exp(0.5 * w * w + LOG_SQRT_2PI);
  }
  return w;
}

#endif
