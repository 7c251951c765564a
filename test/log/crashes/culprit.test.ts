import { expect, test } from 'vitest';
import { findCulprit } from '../../../src/log/annotators/crashes/culprit';
import type { CrashFrame } from '../../../src/log/events';

const frame = (name: string, file: string, guess?: true): CrashFrame => ({
  address: 1,
  function: name,
  file,
  line: 9,
  guess,
});
const culprit = (...frames: CrashFrame[]) =>
  findCulprit({ cause: 'Fault', frames }, (file) => (file.startsWith('/sdk') ? undefined : file));

test("the innermost of the user's lines is marked", () => {
  expect(culprit(frame('run', 'pump.c'), frame('main', 'main.c'))).toEqual({
    path: 'pump.c',
    line: 9,
    text: 'Fault',
    guess: false,
  });
  expect(culprit(frame('memcpy', '/sdk/memcpy.c'))).toBeUndefined();
});

test('a line that only led to the crash says so, and a guess stays one', () => {
  expect(culprit(frame('memcpy', '/sdk/memcpy.c'), frame('run', 'pump.c', true))).toMatchObject({
    text: 'Fault, in memcpy, which this line led to',
    guess: true,
  });
});

test('a function that only reports the failure is passed over, also if the SDK is in the workspace', () => {
  const frames = [frame('assert_post_action', 'zephyr/assert.c'), frame('abort_motion', 'pump.c')];
  expect(culprit(...frames)).toMatchObject({ path: 'pump.c', text: 'Fault' });
});
