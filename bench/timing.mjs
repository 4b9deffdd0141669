/** The best time of each call, in seconds. They take turns, so that both meet the same conditions. */
export function bestTimes(calls, repeats) {
  const best = calls.map(() => Infinity);
  for (let i = 0; i < repeats; i++) {
    calls.forEach((call, j) => {
      const start = performance.now();
      call();
      best[j] = Math.min(best[j], (performance.now() - start) / 1000);
    });
  }
  return best;
}
