import { describe, expect, it } from 'vitest';
import type { DeviceOptions } from '../../src/device/device';
import { babbler } from '../../src/rpc/babbler';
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
import { BabblerDevice, erriezDevice } from './text-devices';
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

const DIALECTS = ['plain', 'json', 'json-out', 'xml'] as const;
const load = (name: string) => loadRecording<TextRecording>('babbler', name);
const text = (bytes: string) => hex(bytes).toString();

async function discovered(peer: Peer, options: Partial<DeviceOptions> & LineOptions = {}) {
  const opened = await openFake(peer, { protocol: babbler, ...options });
  await opened.remote.discover();
  return opened;
}

/** The original client ends no request. */
function withLineEnds(recording: TextRecording): TextRecording {
  for (const wire of [...recording.discovery, ...recording.calls.flatMap((call) => call.wire)]) {
    if (!wire.host.endsWith('0a')) wire.host += '0a';
  }
  return recording;
}

describe.each(recordingNames('babbler'))('the recording %s', (name) => {
  const recording = withLineEnds(load(name));
  const variant = name.startsWith('json') ? 'json' : 'plain';

  it.each(CHUNKINGS)('replays %s', async (_, chunkBytes) => {
    const opened = await openReplay(recording, { protocol: babbler, variant, chunkBytes });
    const members = await opened.remote.discover();
    expect(members.map((it) => it.name)).toEqual(recording.methods);
    expect(opened.replay.takeHeard()).toBe(recording.discovery.map(({ host }) => host).join(''));
    for (const call of recording.calls) {
      const outcome = perform(opened, call);
      if (call.error)
        await expect(outcome).rejects.toMatchObject({ kind: 'device', message: call.error });
      else expect(await outcome).toBe(call.result);
      const ping = call.wire[0]?.device === '' ? 'ping\n' : '';
      expect(text(opened.replay.takeHeard())).toBe(text(hostBytes(call)) + ping);
    }
    expect(await logged(opened)).toBe(text(recording.greeting).replace('\r', ''));
  });
});

describe('the handshake', () => {
  it.each(['plain', 'json', 'plain-in-json-out', 'xml'])(
    'finds the dialect of %s',
    async (name) => {
      const recording = load(name);
      const replay = replayOf(recording);
      const opened = await discovered(replay);
      expect(opened.remote.members.map((it) => it.name)).toEqual(recording.methods);
      expect(await opened.remote.call('ping', [])).toBe('ok');
      expect(replay.unexpected).toBe('');
    },
  );

  it.each(recordingNames('babbler'))('reaches %s where it ignores the probe', async (name) => {
    const recording = { ...withLineEnds(load(name)), other: [] };
    const opened = await discovered(replayOf(recording));
    expect(opened.remote.members.map((it) => it.name)).toEqual(recording.methods);
    expect(await perform(opened, recording.calls[0]!)).toBe(recording.calls[0]!.result);
  });

  it.each(DIALECTS)('lists a %s device whose buffer overflowed with the tries', async (dialect) => {
    const device = new BabblerDevice(dialect);
    const slow: Peer = {
      connect(send) {
        const receive = device.connect(send);
        let held: Buffer[] | undefined = [];
        setTimeout(() => {
          receive(Buffer.concat(held ?? []));
          held = undefined;
        }, 3500);
        return (bytes) => (held ? held.push(bytes) : receive(bytes));
      },
    };
    const { remote } = await discovered(slow);
    expect(remote.members.map((it) => it.name)).toEqual(['help', 'ping', 'move', 'say']);
    expect(await remote.call('say', ['hi'])).toBe('hi');
  });

  it.each(DIALECTS)('corrects a wrong guess about a %s device', async (dialect) => {
    const variant = dialect === 'json' ? 'plain' : 'json';
    const { remote } = await discovered(new BabblerDevice(dialect), { variant });
    expect(await remote.call('say', ['hi'])).toBe('hi');
  });

  it.each(DIALECTS)(
    'outwaits the start of a %s device, and drops its greeting',
    async (dialect) => {
      const greeting = '{"cmd":"help","reply":"a b"}\r\nready\r\n';
      const opened = await discovered(new BabblerDevice(dialect).with({ bootMs: 2500, greeting }));
      expect(opened.remote.members.map((it) => it.name)).toEqual(['help', 'ping', 'move', 'say']);
      expect(await opened.remote.call('say', ['hi'])).toBe('hi');
      expect(await logged(opened)).toBe(greeting.replaceAll('\r', ''));
    },
  );

  it.each(DIALECTS)(
    'does not take a greeting with a bare LF for the list of a %s device',
    async (dialect) => {
      const device = new BabblerDevice(dialect).with({ bootMs: 600, greeting: 'pump ready\n' });
      const { remote } = await discovered(device);
      expect(remote.members.map((it) => it.name)).toEqual(['help', 'ping', 'move', 'say']);
    },
  );

  it('sends nothing while a board that it reset is in its bootloader', async () => {
    const device = new BabblerDevice('plain').with({ bootMs: 1500, greeting: 'ready\r\n' });
    await discovered(device, { bootMs: 2000 });
    expect(device.heard).toBe('help --list \r\n');
  });

  it.each(DIALECTS)(
    'takes the commands from the source where a %s device has no help',
    async (dialect) => {
      const declared = [{ name: 'say', doc: 'repeat it' }];
      const { remote } = await discovered(new BabblerDevice(dialect, []), { declared });
      expect(remote.members).toMatchObject(declared);
      expect(await remote.describe('say')).toBe('repeat it');
      expect(await remote.call('move', [])).toBe('');
    },
  );

  it.each(['plain', 'json', 'xml'])('reports an unplug in the middle of that of %s', (name) =>
    expectToSurviveUnplugInDiscovery(load(name), { protocol: babbler }),
  );

  it('warns where nothing names a command', async () => {
    expect(warnings(await discovered(new BabblerDevice('plain', [])))).toEqual([
      expect.stringMatching(/no help/),
    ]);
  });

  it('says that a device is silent, or is something else', async () => {
    await expectFailure(discovered(erriezDevice({ bare: true })), 'timeout', /silent/);
    await expectFailure(discovered(erriezDevice()), 'timeout', /not from Babbler/);
  });
});

describe('manual pages', () => {
  it('are fetched when first shown, once, and never by bare help', async () => {
    const replay = replayOf(load('plain'));
    const { remote } = await discovered(replay, { variant: 'plain' });
    expect(text(replay.takeHeard())).toBe('help --list\n');
    const manual = await remote.describe('add');
    expect(manual).toMatch(/^sum two integers\nSYNOPSIS\n {4}add a b\n[^]*b - second term$/);
    expect(await remote.describe('add')).toBe(manual);
    expect(text(replay.takeHeard())).toBe('help add\n');
  });

  it.each([
    ['name', 'get device name\nSYNOPSIS\n    name\nDESCRIPTION\nGet device name.'],
    ['report', ''],
    ['nope', ''],
  ])('reads that of %s', async (name, manual) => {
    const { remote } = await discovered(replayOf(load('plain')));
    expect(await remote.describe(name)).toBe(manual);
  });
});

describe('requests', () => {
  it.each([
    ['plain', 'say', ['a b'], /argument 1 cannot hold a space/],
    ['plain', 'say', ['a', 'b\nmove'], /argument 2 cannot hold a space or a line end/],
    ['xml', 'say', ['a\r'], /line end/],
    ['json-out', 'say', [''], /argument 1 cannot be empty/],
    ['plain', '', [], /no method/],
    ['plain', '  ', [], /no method/],
    ['plain', 'say', Array(20).fill(1), /at most 19 arguments, not 20/],
    ['json', 'say', Array(20).fill(''), /at most 19 arguments/],
    ['json', 'say', ['a\0b'], /zero byte/],
    ['plain', 'say', ['x'.repeat(61)], /65 bytes, and the device takes 64/],
    ['plain', 'say', ['ü'.repeat(31)], /66 bytes/],
    ['json', 'say', ['x'.repeat(38)], /65 bytes/],
  ] as const)('refuses in %s: %j %j', async (dialect, name, args, message) => {
    const device = new BabblerDevice(dialect);
    const { remote } = await discovered(device);
    device.heard = '';
    await expectFailure(remote.call(name, args), 'refused', message);
    expect(device.heard).toBe('');
  });

  it.each([
    ['plain', 60],
    ['json', 37],
  ] as const)('fills all 64 bytes in %s', async (dialect, length) => {
    const device = new BabblerDevice(dialect);
    const { remote } = await discovered(device);
    device.heard = '';
    expect(await remote.call('say', ['x'.repeat(length)])).toBe('x'.repeat(length));
    expect(device.heard).toHaveLength(64);
  });

  it('takes the limit from the settings, or from a smaller buffer in the source', async () => {
    const device = new BabblerDevice('plain');
    const wide = await discovered(device, { shell: { limit: 128 } });
    await wide.remote.call('say', ['x'.repeat(100)]);
    expect(device.heard).toContain('x'.repeat(100));
    const narrow = await discovered(device, { bufferLimit: 15 });
    await expectFailure(narrow.remote.call('say', ['x'.repeat(12)]), 'refused', /takes 15/);
  });
});

describe('replies', () => {
  it('may hold their own end mark', async () => {
    const { remote } = await discovered(new BabblerDevice('json'), { chunkBytes: 1 });
    expect(await remote.call('say', ['{"a":"b"}\nmore'])).toBe('{"a":"b"}\nmore');
  });

  it('gives the refusal of an unreadable request, which has no id, to the call in flight', async () => {
    const { remote } = await discovered(new BabblerDevice('json'), { shell: { limit: 128 } });
    await expectFailure(remote.call('say', ['x'.repeat(60)]), 'device', /^dontunderstand$/);
  });

  it.each(DIALECTS)('never gives a late %s reply to the next call', async (dialect) => {
    const device = new BabblerDevice(dialect);
    const opened = await discovered(device);
    device.delays.say = 1500;
    const late = opened.remote.call('say', ['ok'], { timeoutMs: 300 });
    await elapse(200);
    device.delays.say = 0;
    await expectFailure(late, 'timeout', /timed out/);
    expect(await opened.remote.call('say', ['second'])).toBe('second');
    expect(await logged(opened)).toContain('ok');
  });

  it('tells an empty plain reply from a dead device, and from a late reply', async () => {
    const device = new BabblerDevice('plain');
    const { remote } = await discovered(device, { timeoutMs: 1000 });
    expect(await remote.call('move', [])).toBe('');
    device.delays.say = 1200;
    await expectFailure(remote.call('say', ['ok']), 'timeout', /took longer than 1000 ms/);
    device.delays.move = 60_000;
    await expectFailure(remote.call('move', []), 'timeout', /silent/);
  });

  it.each(DIALECTS)('leaves what a %s sketch prints around them to the log', async (dialect) => {
    const device = new BabblerDevice(dialect);
    const opened = await discovered(device);
    setTimeout(() => device.print('before\r\n'), 20);
    setTimeout(() => device.print('after\r\n'), 120);
    await expectFailure(opened.remote.call('say', ['busy']), 'device', /^busy$/);
    expect(await logged(opened)).toBe('before\nafter\n');
  });
});

describe.each(['plain', 'plain-in-json-out', 'xml', 'json'])('faults on %s', (name) => {
  const recording = load(name);
  const call = recording.calls.find(
    ({ result }) => typeof result === 'string' && result.includes('\n'),
  )!;
  itSurvivesFaults({
    call,
    hasEndMark: name !== 'plain',
    async open(options) {
      const replay = replayOf(recording);
      return {
        ...(await discovered(name === 'json' ? withAnyId(replay, recording) : replay, options)),
        replay,
      };
    },
  });
});

/** The recorded ids depend on the order of the calls. */
function withAnyId(replay: Peer, { discovery, calls }: TextRecording): Peer {
  const ID = /"id":"\d+"/;
  const requests = [...discovery, ...calls.flatMap(({ wire }) => wire)].map(({ host }) =>
    text(host),
  );
  return {
    connect(send) {
      let id = '';
      const receive = replay.connect((bytes) =>
        send(Buffer.from(Buffer.from(bytes).toString('latin1').replace(ID, id), 'latin1')),
      );
      return (bytes) => {
        id = ID.exec(String(bytes))?.[0] ?? '';
        receive(Buffer.from(requests.find((it) => it.replace(ID, id) === String(bytes)) ?? bytes));
      };
    },
  };
}
