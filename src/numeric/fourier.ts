import type FFT from "fft.js";
import { lazyModule } from "../base/lazy";

const fftLibrary = lazyModule<typeof FFT>("fft.js");

const plans = new Map<number, FFT>();
const LARGEST_KEPT = 2 ** 17;

/** A transform of the smallest power of two that holds `n` values. */
function planFor(n: number): FFT {
  const size = 2 ** Math.max(2, Math.ceil(Math.log2(n)));
  const plan = plans.get(size) ?? new (fftLibrary())(size);
  if (size <= LARGEST_KEPT) plans.set(size, plan);
  return plan;
}

/**
 * Makes a function that writes the squared modulus of the discrete Fourier transform of `n` real
 * values, at all `n` frequencies. fft.js takes only powers of two, so the transform is cast as a
 * convolution with a chirp (Bluestein 1970).
 */
export function fourierPower(n: number): (values: Float64Array, out: Float64Array) => void {
  const fft = planFor(2 * n - 1);
  const complex = (): Float64Array => new Float64Array(2 * fft.size);
  const [chirp, filter, work, spectrum] = [complex(), complex(), complex(), complex()];
  for (let k = 0; k < n; k++) {
    // Reducing k² first keeps the angle accurate in a long series.
    const angle = (Math.PI * ((k * k) % (2 * n))) / n;
    const mirror = (fft.size - k) % fft.size;
    chirp[2 * k] = chirp[2 * mirror] = Math.cos(angle);
    chirp[2 * k + 1] = chirp[2 * mirror + 1] = Math.sin(angle);
  }
  fft.transform(filter, chirp);

  return (values, out) => {
    work.fill(0, 2 * n);
    for (let k = 0; k < n; k++) {
      work[2 * k] = values[k] * chirp[2 * k];
      work[2 * k + 1] = -values[k] * chirp[2 * k + 1];
    }
    fft.transform(spectrum, work);
    for (let k = 0; k < spectrum.length; k += 2) {
      const real = spectrum[k];
      spectrum[k] = real * filter[k] - spectrum[k + 1] * filter[k + 1];
      spectrum[k + 1] = real * filter[k + 1] + spectrum[k + 1] * filter[k];
    }
    fft.inverseTransform(work, spectrum);
    // The method's last step only turns the phase, so it is left out.
    for (let k = 0; k < n; k++) out[k] = work[2 * k] ** 2 + work[2 * k + 1] ** 2;
  };
}

/**
 * For each lag below `lags`, the sum of `x[i] * x[i + lag]` over all of several series of one length.
 * A series is cut into blocks that long, each paired with itself and the next, so that a few lags of
 * a long series need only short transforms.
 */
export function laggedProducts(series: readonly Float64Array[], lags = Infinity): Float64Array {
  const count = Math.min(lags, series[0].length);
  const fft = planFor(2 * count);
  const block = fft.size / 2;
  const padded = new Float64Array(fft.size);
  const total = new Float64Array(2 * fft.size);
  let [now, before] = [total.slice(), total.slice()];
  for (const values of series) {
    before.fill(0);
    for (let from = 0; from < values.length; from += block) {
      padded.fill(0).set(values.subarray(from, from + block));
      fft.realTransform(now, padded);
      // A delay of half the transform's length flips the sign at every odd frequency.
      for (let k = 0, sign = 1; k <= fft.size; k += 2, sign = -sign) {
        const real = now[k] + sign * before[k];
        const imaginary = now[k + 1] + sign * before[k + 1];
        total[k] += real * now[k] + imaginary * now[k + 1];
        total[k + 1] += real * now[k + 1] - imaginary * now[k];
      }
      [now, before] = [before, now];
    }
  }
  fft.completeSpectrum(total);
  fft.inverseTransform(now, total);
  return padded.subarray(0, count).map((_, lag) => now[2 * lag]);
}
