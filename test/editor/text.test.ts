// The parts of the editor layer that need no editor.
import { expect, test } from 'vitest';
import {
  inputError,
  inputsOf,
  readInput,
  toField,
  type Input,
} from '../../src/editor/methods/fields';
import { codeBlock, escapeMarkdown, forLabel, forMessage } from '../../src/editor/plain-text';
import { commandHandler } from '../../src/rpc/shell/commandhandler';
import { openFake } from '../rpc/replayed-device';
import { commandHandlerDevice } from '../rpc/text-devices';

test("a device's text forms no link, icon or markup", () => {
  expect(forMessage('[run](command:x) \x1b[2J')).not.toMatch(/\]\(|\p{Cc}/u);
  expect(forLabel('$(bug)\nmore')).not.toMatch(/\$\(|\n/);
  expect(escapeMarkdown('[a](b) <c> *d*')).toBe('\\[a\\]\\(b\\) \\<c\\> \\*d\\*');
  expect(codeBlock('```\n[a](b)\n`````')).toBe('``````text\n```\n[a](b)\n`````\n``````');
});

test.each<[Input['type'], string, unknown[]]>([
  [{ kind: 'string' }, ' a  "b c" 1 ', ['a', 'b c', '1']],
  [{ kind: 'string' }, '', []],
  [{ kind: 'any', verbatim: true }, '1,2.50', ['1,2.50']],
  [{ kind: 'any', verbatim: true }, '1.50 "b c"', ['1.50', 'b c']],
  [{ kind: 'any' }, '1, "two", [3]', [1, 'two', [3]]],
  [{ kind: 'any' }, '1 two "3"', [1, 'two', '3']],
])('further arguments of type %j, typed as %j', (type, text, values) => {
  expect(readInput({ name: 'args', type, doc: '', many: true }, text)).toEqual(values);
});

test('a nested field gives an example of its shape, and names a wrong item', () => {
  const item = {
    kind: 'record',
    members: [{ kind: 'int', bytes: 1, signed: false }, { kind: 'string' }],
  };
  const input = { name: 'pairs', doc: '', type: { kind: 'list', item } } as Input;
  expect(toField(input)).toMatchObject({ control: 'json', hint: 'JSON, such as [[1, "text"], …]' });
  expect(inputError(input, '[[1, "a"]]')).toBe('');
  expect(inputError(input, '[[1, "a"], [300, "b"]]')).toMatch(/\[1\].*300.*255/);
});

test('a text for CommandHandler keeps its spaces', async () => {
  const options = { protocol: commandHandler, declared: [{ name: 'AT+ROOM=' }] };
  const { remote } = await openFake(commandHandlerDevice(), options);
  const [input] = inputsOf((await remote.discover())[0]!);
  expect(readInput(input!, 'great hall')).toEqual(['great hall']);
  expect(readInput(input!, '')).toEqual([]);
});
