/*
 * The digits of finite, non-negative numbers. JavaScript's own conversions are exact, but round a
 * tie up where glibc rounds it to even, and stop at 100 digits: those cases go through BigInt.
 */

const MAX_NATIVE_DIGITS = 100;
const scratch = new DataView(new ArrayBuffer(8));

const POWERS_OF_TEN = [1, 10, 100, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
/** Below this a product's rounding error is under 1e-4, so it decides nothing far from a half. */
const MAX_QUICK_SCALED = 1e11;

export function fixed(value: number, precision: number): string {
  const scale = POWERS_OF_TEN[precision] ?? NaN;
  const scaled = value * scale;
  const rounded = Math.round(scaled);
  if (scaled < MAX_QUICK_SCALED && Math.abs(scaled - rounded) < 0.499) {
    const whole = Math.floor(rounded / scale);
    if (precision === 0) return `${whole}`;
    return `${whole}.${`${rounded - whole * scale}`.padStart(precision, '0')}`;
  }
  if (precision <= MAX_NATIVE_DIGITS && value < 1e21 && !mayBeTie(value, precision)) {
    return value.toFixed(precision);
  }
  const digits = scaleAndRound(value, precision).padStart(precision + 1, '0');
  return withPoint(digits, digits.length - precision);
}

export function scientific(value: number, precision: number): [digits: string, exponent: number] {
  const native = value.toExponential(Math.min(precision, MAX_NATIVE_DIGITS));
  const mark = native.indexOf('e');
  const exponent = Number(native.slice(mark + 1));
  if (precision <= MAX_NATIVE_DIGITS && !mayBeTie(value, precision - exponent)) {
    return [native.slice(0, mark), exponent];
  }
  const digits = scaleAndRound(value, precision - exponent).padStart(precision + 1, '0');
  return [withPoint(digits, 1), exponent];
}

/** Without a precision, as many digits as the value needs. */
export function hexadecimal(value: number, precision?: number): [digits: string, exponent: number] {
  const [mantissa, exponent] = decompose(value);
  const kept = Math.min(precision ?? 13, 13);
  const rounded = divideToEven(mantissa, 1n << BigInt(4 * (13 - kept)));
  const digits = rounded.toString(16).padStart(kept + 1, '0');
  const shown =
    precision === undefined ? digits.replace(/(?<=.)0+$/, '') : digits.padEnd(precision + 1, '0');
  return [withPoint(shown, 1), value === 0 ? 0 : exponent + 52];
}

/** A tie at `places` decimal places is an odd multiple of 2 to the power of `-places - 1`. */
function mayBeTie(value: number, places: number): boolean {
  return (value * 2 ** (places + 1)) % 2 === 1;
}

function scaleAndRound(value: number, places: number): string {
  const [mantissa, exponent] = decompose(value);
  const power = (base: bigint, count: number): bigint => base ** BigInt(Math.max(0, count));
  return divideToEven(
    mantissa * power(2n, exponent) * power(10n, places),
    power(2n, -exponent) * power(10n, -places),
  ).toString();
}

function decompose(value: number): [mantissa: bigint, exponent: number] {
  scratch.setFloat64(0, value);
  const bits = scratch.getBigUint64(0);
  const biased = Number(bits >> 52n);
  const fraction = BigInt.asUintN(52, bits);
  return biased === 0 ? [fraction, -1074] : [fraction | (1n << 52n), biased - 1075];
}

function divideToEven(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  const twice = 2n * (dividend % divisor);
  return twice > divisor || (twice === divisor && quotient % 2n === 1n) ? quotient + 1n : quotient;
}

function withPoint(digits: string, whole: number): string {
  return whole >= digits.length ? digits : `${digits.slice(0, whole)}.${digits.slice(whole)}`;
}
