import type FFT from "fft.js";
import { lazyModule } from "../base/lazy";

const fftLibrary = lazyModule<typeof FFT>("fft.js");

/** A transform of the smallest power of two that holds `n` values. */
function planFor(n: number): FFT {
  return new (fftLibrary())(2 ** Math.max(2, Math.ceil(Math.log2(n))));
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

/** For each lag, the sum of `x[i] * x[i + lag]` over all of several series of one length. */
export function laggedProducts(series: readonly Float64Array[]): Float64Array {
  const n = series[0].length;
  const fft = planFor(2 * n);
  const padded = new Float64Array(fft.size);
  const power = new Float64Array(fft.size);
  const spectrum = new Float64Array(2 * fft.size);
  for (const values of series) {
    padded.set(values);
    fft.realTransform(spectrum, padded);
    for (let k = 0; k <= fft.size / 2; k++) {
      power[k] += spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2;
    }
  }
  for (let k = 1; k < fft.size / 2; k++) power[fft.size - k] = power[k];
  // The power is real and even, so its forward transform is its inverse but for a factor.
  fft.realTransform(spectrum, power);
  return padded.subarray(0, n).map((_, lag) => spectrum[2 * lag] / fft.size);
}
