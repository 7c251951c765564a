import { expect, test } from 'vitest';
import { contributes } from '../../package.json';
import { profileProblem, settingProblem } from '../../src/editor/setting-problems';
import profiles from '../fixtures/formats/profiles.json';

test('every default, and a stored profile with every key, is right', () => {
  for (const [key, schema] of Object.entries(contributes.configuration.properties)) {
    expect(settingProblem(key.replace('serialLens.', ''), schema.default)).toBeUndefined();
  }
  expect(profileProblem(profiles.Everything)).toBeUndefined();
});

test.each([
  ['buildFiles', '*.log', 'serialLens.buildFiles must be a list, not "*.log"'],
  ['buildFiles', ['a', 1], 'serialLens.buildFiles[1] must be text in quotes, not 1'],
  ['byteOrder', 'BE', 'serialLens.byteOrder must be one of little, big, not "BE"'],
  [
    'textEncoding',
    'utf-16',
    'serialLens.textEncoding must be an encoding in which ASCII bytes keep their meaning, not "utf-16"',
  ],
  ['timeout', '500', 'serialLens.timeout must be a whole number, not "500"'],
  ['scrollback', 1e9, 'serialLens.scrollback must be at most 1000000, not 1000000000'],
  ['shell', { limit: 0 }, 'serialLens.shell.limit must be at least 1, not 0'],
  ['profiles', null, 'serialLens.profiles must be an object, not null'],
  ['profiles', { wrong: 1 }, undefined],
])('%s set to %j', (name, value, problem) => {
  expect(settingProblem(name, value)).toBe(problem);
});

test.each([
  [{ baudRate: 9600 }, 'profile.address is missing'],
  [{ address: 'COM3', dtr: 'off' }, 'profile.dtr must be true or false, not "off"'],
  [{ address: 'COM3', textEncoding: 1 }, 'profile.textEncoding must be text in quotes, not 1'],
  [{ address: 'COM3', fromLaterRelease: 1 }, undefined],
])('the profile %j', (profile, problem) => {
  expect(profileProblem(profile)).toBe(problem);
});
