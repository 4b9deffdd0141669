/** Beyond this length, values crowded into one bucket would cost more than the built-in sort. */
const MOST_FOR_BUCKETS = 256;

/**
 * Makes a function that writes `n` values to another array in increasing order, or all NaN if any
 * is NaN. Short arrays are dealt into buckets by value and finished by insertion, which avoids the
 * unpredictable branches that take most of a comparison sort's time.
 */
export function sorter(n: number): (values: Float64Array, out: Float64Array) => void {
  if (n > MOST_FOR_BUCKETS) return generalSort;
  const bucketOf = new Int32Array(n);
  const starts = new Int32Array(n + 2);
  return (values, out) => bucketSort(values, out, bucketOf, starts);
}

function generalSort(values: Float64Array, out: Float64Array): void {
  out.set(values);
  out.sort();
  if (Number.isNaN(out[out.length - 1])) out.fill(NaN);
}

function bucketSort(
  values: Float64Array,
  out: Float64Array,
  bucketOf: Int32Array,
  starts: Int32Array,
): void {
  const n = values.length;
  let low = Infinity;
  let high = -Infinity;
  let sum = 0;
  for (let i = 0; i < n; i++) {
    const x = values[i];
    if (x < low) low = x;
    if (x > high) high = x;
    sum += x;
  }
  const scale = n / (high - low);
  if (!(Number.isFinite(sum) && scale > 0 && scale < Infinity)) return generalSort(values, out);

  starts.fill(0);
  for (let i = 0; i < n; i++) {
    const bucket = ((values[i] - low) * scale) | 0;
    bucketOf[i] = bucket;
    starts[bucket + 1]++;
  }
  for (let bucket = 1, total = 0; bucket < starts.length; bucket++) {
    total = (total + starts[bucket]) | 0;
    starts[bucket] = total;
  }
  for (let i = 0; i < n; i++) out[starts[bucketOf[i]]++] = values[i];

  let largest = out[0];
  for (let i = 1; i < n; i++) {
    const x = out[i];
    if (x >= largest) {
      largest = x;
      continue;
    }
    let j = i;
    do out[j] = out[j - 1];
    while (--j > 0 && out[j - 1] > x);
    out[j] = x;
  }
}
