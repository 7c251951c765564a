import { describe, expect, it } from 'vitest';
import type { DeviceOptions } from '../../src/device/device';
import type { ShellSettings } from '../../src/rpc/model';
import type { Protocol } from '../../src/rpc/protocol';
import { commander } from '../../src/rpc/shell/commander';
import { commandHandler } from '../../src/rpc/shell/commandhandler';
import { erriez } from '../../src/rpc/shell/erriez';
import { readFreeListing } from '../../src/rpc/shell/free-listing';
import { parseArguments } from '../../src/rpc/value-text';
import { SourceIndex } from '../../src/source/registrations/source-index';
import { loadRecording, recordingNames, type LineOptions, type Peer } from '../support/replay';
import {
  CHUNKINGS,
  expectFailure,
  hex,
  hostBytes,
  openFake,
  perform,
  warnings,
} from './replayed-device';
import { commanderDevice, commandHandlerDevice, erriezDevice, LineDevice } from './text-devices';
import {
  expectToSurviveUnplugInDiscovery,
  itSurvivesFaults,
  logged,
  openReplay,
  replayOf,
  type TextRecording,
} from './text-faults';
import { elapse, useVirtualTime } from './virtual-time';

useVirtualTime();

type ShellRecording = TextRecording & {
  source?: string;
  sourceMethods?: string[];
  settings?: ShellSettings;
};
type Options = Partial<DeviceOptions> & LineOptions;

const RECORDINGS = [erriez, commander, commandHandler].flatMap((protocol) =>
  recordingNames(protocol.id).map((name) => [`${protocol.id}/${name}`, protocol, name] as const),
);

/** Recorded calls that the device would cut up or spoil. */
const REFUSED: [RegExp, RegExp, RegExp][] = [
  [/^erriez/, /ü/, /not ASCII/],
  [/^commander\/v(?!2\.0)/, /\|/, /as a pipe/],
];

function load(protocol: Protocol, name: string): [ShellRecording, Options] {
  const recording = loadRecording<ShellRecording>(protocol.id, name);
  const sources = new SourceIndex([{ path: 'sketch.ino', text: recording.source ?? '' }]);
  return [
    recording,
    { protocol, declared: sources.exports(protocol.id), shell: recording.settings },
  ];
}

async function discovered(peer: Peer, protocol: Protocol, options: Options = {}) {
  const opened = await openFake(peer, { protocol, ...options });
  await opened.remote.discover();
  return { ...opened, names: opened.remote.members.map(({ name }) => name) };
}

describe.each(RECORDINGS)('the recording %s', (title, protocol, name) => {
  const [recording, options] = load(protocol, name);

  it.each(CHUNKINGS)('replays %s', async (_, chunkBytes) => {
    const opened = await openReplay(recording, { ...options, chunkBytes });
    const members = await opened.remote.discover();
    expect(members.map((it) => it.name)).toEqual(recording.sourceMethods ?? recording.methods);
    expect(opened.replay.takeHeard()).toBe(recording.discovery.map(({ host }) => host).join(''));
    for (const call of recording.calls) {
      const refusal = REFUSED.find(
        ([where, what]) => where.test(title) && what.test(call.args.join()),
      );
      const outcome = perform(opened, call);
      if (refusal) await expectFailure(outcome, 'refused', refusal[2]);
      else if (call.error)
        await expect(outcome).rejects.toMatchObject({ kind: 'device', message: call.error });
      else expect(await outcome).toBe(call.result);
      expect(opened.replay.takeHeard()).toBe(refusal ? '' : hostBytes(call));
    }
    expect((await logged(opened)).trim()).toBe(
      hex(recording.greeting).toString().replace('\r', '').trim(),
    );
  });
});

describe.each([
  ['erriez/echo-prompt', erriez, true],
  ['erriez/no-echo', erriez, false],
  ['commander/v2.1', commander, false],
  ['commander/v3', commander, true],
  ['commandhandler/at-style', commandHandler, true],
])('faults on %s', (title, protocol, hasEndMark) => {
  const [recording, own] = load(protocol, title.split('/')[1]!);
  const call = recording.calls.find(({ method }) => /report/i.test(method))!;
  itSurvivesFaults({
    call,
    hasEndMark,
    async open(options) {
      const replay = replayOf(recording);
      return { ...(await discovered(replay, protocol, { ...own, ...options })), replay };
    },
  });
});

describe('listings', () => {
  it.each(['v2.0', 'v2.1', 'v3', 'v3-colour'])(
    "has Commander's descriptions in %s",
    async (name) => {
      const { remote } = await discovered(replayOf(load(commander, name)[0]), commander);
      expect(remote.members.slice(0, 2).map(({ doc }) => doc)).toEqual([
        'Zero the sensor: takes no time.',
        'Sum two integers.\nUsage: add [ a ] [ b ]',
      ]);
    },
  );

  it.each([
    ['Usage:\n  help or ?   Show this', { help: 'Show this', '?': 'Show this' }],
    ['Usage:\n  go [x] [y] Move it', { go: 'Move it\nUsage: go [x] [y]' }],
    ['Usage:\n  s <a 1>..<a N> Print', { s: 'Print\nUsage: s <a 1>..<a N>' }],
    ['Usage:\n\ton\tLamp on\n\t\tat once\n\toff', { on: 'Lamp on', off: '' }],
    ['These are the commands\non - Lamp on\noff: Lamp off', { on: 'Lamp on', off: 'Lamp off' }],
    ['Commands: on, off, dim', { on: '', off: '', dim: '' }],
    ['Pump controller 1.2 is ready.', {}],
  ])('reads the help text %j', (text, docs) => {
    expect(Object.fromEntries(readFreeListing(text).map(({ name, doc }) => [name, doc]))).toEqual(
      docs,
    );
  });

  it.each([
    ['Erriez', erriez, () => erriezDevice()],
    ['Erriez with echo', erriez, () => erriezDevice({ echo: true, prompt: '> ' })],
    ['Commander 2', commander, () => commanderDevice(2)],
    ['Commander 3', commander, () => commanderDevice(3)],
  ])('gets past stray bytes and a late start on %s', async (_, protocol, make) => {
    const spoilt = await openFake(make(), { protocol });
    await spoilt.device.send(hex('78ff0e7a'));
    expect((await spoilt.remote.discover()).map(({ name }) => name)).toEqual(['move', 'say']);
    const late = await discovered(make().with({ bootMs: 900, greeting: 'ready\r\n' }), protocol);
    expect(late.names).toEqual(['move', 'say']);
    expect(await late.remote.call('say', ['hi'])).toBe('hi');
    expect(await logged(late)).toContain('ready');
  });

  it.each([
    ['echo-prompt', erriez],
    ['v2.1', commander],
    ['v3', commander],
  ])('reports an unplug in the middle of that of %s', (name, protocol) =>
    expectToSurviveUnplugInDiscovery(...load(protocol, name)),
  );

  it('falls back on the source where help is unknown', async () => {
    const device = erriezDevice({ otherwise: (line) => `Unknown command: ${line}\r\n` });
    expect((await discovered(device, erriez, { declared: [{ name: 'say' }] })).names).toEqual([
      'say',
    ]);
    expect(device.heard).toBe('help\r\n');
  });

  it('warns where nothing names a command, and still calls', async () => {
    const opened = await discovered(erriezDevice({ bare: true }), erriez);
    expect(opened.names).toEqual([]);
    expect(warnings(opened)).toEqual([expect.stringMatching(/lists no commands/)]);
    expect(await opened.remote.call('say', ['hi'])).toBe('hi');
  });

  it('fails where Commander is silent', async () => {
    await expectFailure(
      discovered(erriezDevice({ bare: true }), commander),
      'timeout',
      /does not answer help/,
    );
  });

  it('sends CommandHandler nothing', async () => {
    const device = commandHandlerDevice();
    await discovered(device, commandHandler);
    expect(device.heard).toBe('');
  });
});

describe('lines', () => {
  const x = (count: number) => ['x'.repeat(count - 'say '.length)];
  const DEVICES = {
    erriez: [erriez, () => erriezDevice()],
    'commander 2': [commander, () => commanderDevice(2)],
    'commander 3': [commander, () => commanderDevice(3)],
    commandhandler: [commandHandler, () => commandHandlerDevice()],
  } as const;

  it.each([
    ['erriez', x(33), /33 bytes, and the device takes 32/],
    ['erriez', ['a\tb'], /tabs/],
    ['erriez', ['', 'b'], /empty argument/],
    ['erriez', ['a\rmove'], /second command/],
    ['commander 2', x(30), /takes 29/],
    ['commander 2', ['ü'.repeat(13)], /30 bytes/],
    ['commander 2', ['"a|move"'], /pipe/],
    ['commander 3', x(41), /takes 40/],
    ['commander 3', ['"a"|move'], /pipe/],
    ['commander 3', ['a\bb'], /control characters/],
    ['commander 3', [{ bytes: '00' }], /text, not bytes/],
    ['commandhandler', ['a\nmove'], /second command/],
    ['commandhandler', ['a\0b'], /control characters/],
  ] as const)('refuses for %s: %j', async (kind, args, message) => {
    const [protocol, make] = DEVICES[kind];
    const device = make();
    const { remote } = await discovered(device, protocol);
    device.heard = '';
    await expectFailure(remote.call('say', args), 'refused', message);
    expect(device.heard).toBe('');
  });

  it.each([
    ['erriez', x(32)],
    ['commander 2', x(29)],
    ['commander 3', x(40)],
    ['commander 3', ['"a|b"']],
  ] as const)('sends for %s: %j', async (kind, args) => {
    const [protocol, make] = DEVICES[kind];
    expect(await (await discovered(make(), protocol)).remote.call('say', args)).toBe(args[0]);
  });

  it.each([2, 3] as const)(
    "finds that a sketch's buffer would cut the line, on Commander %i",
    async (version) => {
      const device = commanderDevice(version, 19);
      const opened = await discovered(device, commander);
      await expectFailure(
        opened.remote.call('say', x(20)),
        'refused',
        /20 bytes, and the device takes 19/,
      );
      expect(await opened.remote.call('say', x(19))).toBe(x(19)[0]);
      expect(device.ran).toEqual([`say ${x(19)[0]}`]);
      expect(await logged(opened)).toBe('');
    },
  );

  it("keeps to the buffer in the source, unless the user's limit is set", async () => {
    const { remote } = await discovered(commandHandlerDevice(), commandHandler, {
      bufferLimit: 31,
    });
    await expectFailure(remote.call('say ', x(32)), 'refused', /takes 31/);
    const esp = await discovered(commanderDevice(2, 49), commander, {
      bufferLimit: 31,
      shell: { limit: 49 },
    });
    expect(await esp.remote.call('say', x(49))).toBe(x(49)[0]);
  });

  it('refuses the second of two names that Erriez cannot tell apart', async () => {
    const declared = [{ name: 'calibrateX' }, { name: 'calibrateY' }];
    const { remote } = await discovered(erriezDevice({ bare: true }), erriez, { declared });
    await expectFailure(remote.call('calibrateY', []), 'refused', /would run calibrateX/);
    expect(await remote.call('calibrateX', [])).toBe('');
  });

  it('refuses an argument for an entry that matches only the whole line', async () => {
    const [recording, options] = load(commandHandler, 'at-style');
    const { remote } = await discovered(replayOf(recording), commandHandler, options);
    await expectFailure(remote.call('AT', ['+ROOM=x']), 'refused', /takes no arguments/);
  });

  it('sends typed words as they stand', async () => {
    const { remote } = await discovered(commanderDevice(3), commander);
    const args = parseArguments(remote.method('say'), ['1.50', '"a b"', 'null']);
    expect(await remote.call('say', args)).toBe('1.50 "a b" null');
  });

  it('ends no line while a shell that cannot erase holds a cut one', async () => {
    const device = erriezDevice({ echo: true, keeps: 16, cannotErase: true });
    const { remote } = await discovered(device, erriez);
    await expectFailure(remote.call('move', [1e12]), 'refused', /too long/);
    await expectFailure(remote.call('say', ['hi']), 'refused', /reset the board/);
    expect(device.ran).toEqual([]);
  });

  it('erases a line that was cancelled before its end', async () => {
    const device = erriezDevice({ echo: true, prompt: '> ' });
    const { remote, device: host } = await discovered(device, erriez);
    const cancel = new AbortController();
    host.on('bytes', () => cancel.abort());
    await expectFailure(
      remote.call('move', [1e15], { signal: cancel.signal }),
      'cancelled',
      /cancelled/,
    );
    expect(await remote.call('say', ['hi'])).toBe('hi');
    expect(device.ran).toEqual(['say hi']);
  });

  it('sends one line at a time', async () => {
    const device = erriezDevice();
    const { remote } = await discovered(device, erriez);
    device.delays.say = 500;
    const calls = Promise.all(['a', 'b'].map((word) => remote.call('say', [word])));
    await elapse(400);
    expect(device.ran).toEqual(['say a']);
    expect(await calls).toEqual(['a', 'b']);
  });
});

describe('replies', () => {
  it('warns once that silence proves nothing', async () => {
    const opened = await discovered(erriezDevice(), erriez);
    for (const mm of [1, 2]) expect(await opened.remote.call('move', [mm])).toBe('');
    expect(warnings(opened)).toEqual([expect.stringMatching(/^move printed nothing/)]);
  });

  it.each([
    [{ echo: true, prompt: '> ' }, 4000, 5000],
    [{ echo: true }, 1500, 5000],
    [{}, 8000, 10_000],
  ])('waits for a slow command on %j', async (build, delayMs, timeoutMs) => {
    const device = erriezDevice(build);
    const { remote } = await discovered(device, erriez, { timeoutMs });
    device.delays.say = delayMs;
    expect(await remote.call('say', ['done'])).toBe('done');
  });

  it.each([true, false])('never gives a late reply to the next call (echo: %s)', async (echo) => {
    const device = erriezDevice({ echo, prompt: '> ' });
    const opened = await discovered(device, erriez);
    device.delays.say = 1500;
    await expectFailure(
      opened.remote.call('say', ['first'], { timeoutMs: 500 }),
      'timeout',
      /timed out/,
    );
    device.delays.say = 300;
    expect(await opened.remote.call('say', ['second'])).toBe('second');
    expect(await logged(opened)).toContain('first');
  });

  it('keeps output that missed a short timeout out of the next unmarked reply', async () => {
    const device = erriezDevice();
    const opened = await discovered(device, erriez);
    device.delays.say = 1500;
    expect(await opened.remote.call('say', ['first'], { timeoutMs: 500 })).toBe('');
    device.delays.say = 0;
    expect(await opened.remote.call('say', ['second'])).toBe('second');
    expect(await logged(opened)).toContain('first');
  });

  it('leaves output between calls to the log', async () => {
    const device = erriezDevice();
    const opened = await discovered(device, erriez, { chunkBytes: 1 });
    device.print('the temperature is 21\r\n');
    await elapse(5);
    expect(await opened.remote.call('say', ['hi'])).toBe('hi');
    expect(await logged(opened)).toBe('the temperature is 21\n');
  });

  it('finds the prompt amid constant output, and fails clearly without one', async () => {
    const [prompting, plain] = [erriezDevice({ echo: true, prompt: '> ' }), erriezDevice()];
    const [first, second] = [await discovered(prompting, erriez), await discovered(plain, erriez)];
    const chatter = async () => {
      for (let count = 0; count < 1000; count++) {
        for (const device of [prompting, plain]) device.print('t=21\r\n');
        await elapse(20);
      }
    };
    const chattering = chatter();
    expect(await first.remote.call('say', ['hi'])).toBe('hi');
    await expectFailure(second.remote.call('say', ['hi']), 'timeout', /does not fall silent/);
    await chattering;
  });
});

describe('a home-made shell', () => {
  it('is served by the settings', async () => {
    const device = new LineDevice({
      ends: ';',
      keeps: 60,
      prompt: 'Your wish? ',
      run: (line) => (line.startsWith('say:') ? line.slice(4) : undefined),
      otherwise: (line) => (line === 'ls' ? 'say - Repeat it\r\nstop - Halt\r\n' : 'eh?\r\n'),
    });
    const shell = {
      lineEnd: ';',
      prompt: 'Your wish? ',
      delimiter: ':',
      limit: 60,
      listCommand: 'ls',
    };
    const { remote, names } = await discovered(device, erriez, { shell });
    expect(names).toEqual(['say', 'stop']);
    expect(await remote.call('say', ['x'.repeat(50), 2])).toBe(`${'x'.repeat(50)}:2`);
    await expectFailure(remote.call('say', ['a;stop']), 'refused', /second command/);
    await expectFailure(remote.call('say', ['x'.repeat(57)]), 'refused', /takes 60/);
  });

  it.each(['> ', '>', '$ ', 'pump> ', '\x1b[32mesp32> \x1b[0m', 'uart:~$ '])(
    'shows its prompt %j by itself',
    async (prompt) => {
      const { remote } = await discovered(erriezDevice({ echo: true, prompt }), erriez);
      expect(await remote.call('say', ['hi'])).toBe('hi');
    },
  );

  it('refuses a limit that is no size', async () => {
    const { remote } = await discovered(erriezDevice(), erriez, { shell: { limit: -1 } });
    await expectFailure(remote.call('say', []), 'refused', /line limit/);
  });
});
