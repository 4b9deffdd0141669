/* The ziggurat, the gamma squeeze and the elementary functions. */
#include "check.h"

static void check_ziggurat(void) {
  double top = layer_width[LAYERS - 1] * (1 - layer_height[LAYERS - 1]);
  double base = TAIL_START * layer_height[1] + sqrt(M_PI / 2) * erfc(TAIL_START * M_SQRT1_2);
  EXPECT(fabs(top / LAYER_AREA - 1) < 1e-9 && fabs(base / LAYER_AREA - 1) < 1e-12, "unequal areas");
  // Bins a quarter wide, out to 4.75 on each side.
  double counts[40] = {0}, total = 5e5 * effort * POMP_LANES;
  pomp_column x;
  for (int j = 0; j < 5e5 * effort; j++) {
    fill_normal(x, POMP_LANES);
    EACH_LANE(i) {
      int bin = (int)(4 * x[i] + 20);
      counts[bin < 0 ? 0 : bin > 39 ? 39 : bin]++;
    }
  }
  for (int bin = 0; bin < 40; bin++) {
    double low = bin == 0 ? -40 : bin / 4.0 - 5, high = bin == 39 ? 40 : bin / 4.0 - 4.75;
    double expected = total * 0.5 * (erfc(low * M_SQRT1_2) - erfc(high * M_SQRT1_2));
    EXPECT(fabs(counts[bin] - expected) < 4.5 * sqrt(expected), "%g from %g", counts[bin], low);
  }
}

/* Against the acceptance probability as Marsaglia and Tsang write it. */
static void check_gamma_squeeze(void) {
  for (int j = 0; j < 100000 * effort; j++) {
    double d = log_between(2.0 / 3, 1e4), x = between(-7, 7), t = x / sqrt(9 * d);
    if (t <= -1) continue;
    long double v = powl(1.0L + t, 3), chance = expl(0.5L * x * x + d * (1 - v + logl(v)));
    double above = chance * (1 + 1e-10), below = chance * (1 - 1e-10);
    EXPECT(!GAMMA_SQUEEZES(1 - above, d, t), "d %g, x %g", d, x);
    EXPECT(below < 1e-30 || (accepts_gamma(below, d, t) && !accepts_gamma(above, d, t)),
           "d %g, x %g", d, x);
  }
}

static const double edges[] = {0,   -0.0, 1,      -1,    2,     -2,       3,         0.5, -0.5,
                               0.3, -0.3, 1e-320, 1e308, 1e-17, HUGE_VAL, -HUGE_VAL, NAN, 710};

static int is_within(double units, double value, long double truth) {
  double rounded = truth;
  if (!isnormal(rounded))
    return isnan(rounded) ? isnan(value) : value == rounded && !signbit(value) == !signbit(rounded);
  return fabsl(value - truth) <= units * ldexp(1, ilogb(rounded) - 52);
}

static void check_elementary(void) {
  static const struct {
    void (*fast)(double *, const double *, int);
    long double (*slow)(long double);
  } functions[] = {{pomp_lanes_exp, expl},
                   {pomp_lanes_expm1, expm1l},
                   {pomp_lanes_log, logl},
                   {pomp_lanes_log1p, log1pl}};
  pomp_column x, out;
  for (int j = 0; j < 4000 * effort; j++) {
    EACH_LANE(i) x[i] = i < 4 ? ONE_OF(edges) : log_between(1e-4, 700) * (i % 3 ? 1 : -1);
    functions[j % 4].fast(out, x, POMP_LANES);
    EACH_LANE(i)
      EXPECT(is_within(2, out[i], functions[j % 4].slow(x[i])), "function %d at %a", j % 4, x[i]);
  }
}

static void check_powers(void) {
  pomp_column x, y, out;
  for (int j = 0; j < 3000 * effort; j++) {
    EACH_LANE(i) {
      x[i] = i < 8 ? ONE_OF(edges) : i % 3 ? log_between(0.5, 2) : log_between(1e-300, 1e300);
      y[i] = i % 8 < 2 ? ONE_OF(edges) : i % 2 ? between(-2, 2) : between(-40, 40);
    }
    x[9] = 10, y[9] = j % 23;
    x[17] = j * (double)j, y[17] = 0.5;
    pomp_lanes_pow(out, x, y, POMP_LANES);
    EACH_LANE(i) {
      double rounded = pomp_js_pow(x[i], y[i]);
      int is_right = i == 9 || i == 17
                         ? out[i] == rounded
                         : is_within(2, out[i], isnormal(rounded) ? powl(x[i], y[i]) : rounded);
      EXPECT(is_right, "%a ** %a", x[i], y[i]);
    }
  }
}
