/** What each case of programs/log_cases.c logs. */
export function logCases(intBytes: 2 | 4): string[] {
  const long = '0123456789'.repeat(13);
  return [
    'info: temp=-12 hum=55 adc=1023',
    'warn: plain, with 100% and a line end',
    'error: 1 2 3 4 5 6 7 8 9 10 11 12',
    'debug: pump|on    |é|(null)',
    'info: rx de f5 f6 f7 00.',
    'info: -9223372036854775808 18446744073709551615 fffffffffffffffe',
    'info: 3.142 -0.5 1.000000e+10',
    'info: -2147483648 4294967295 0000beef',
    'info: A -5 fb 5 7 1',
    'info: 127 128 8191 8192 -256 -257',
    `info: ${'ff'.repeat(intBytes)}`,
    'info:    2|2.2|0x1234',
    'info: tab\t"quoted" \\ \x1b[1m °C A {a|b} $; # @',
    'info: once: 1',
    `info: ${long}a`,
    `info: ${long}b`,
    `info: ${long.slice(0, 50)}`,
    'info: -1 tmp',
  ];
}
