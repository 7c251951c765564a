import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { baseNodeRpc as protocol } from '../../src/rpc/base-node-rpc';
import { crc16 } from '../../src/rpc/base-node-rpc/packets';
import { formatValue } from '../../src/rpc/value-text';
import {
  loadRecording,
  recordingNames,
  Replay,
  type Peer,
  type WireExchange,
} from '../support/replay';
import { headerSource, proxySource, type NodeRecording } from './base-node-project';
import { describeLineFaults } from './line-faults';
import {
  CHUNKINGS,
  eventually,
  expectFailure,
  hex,
  hostBytes,
  openFake,
  perform,
  warnings,
} from './replayed-device';

const recording = (name: string) => loadRecording<NodeRecording>('base-node-rpc', name);
const asJson = (table: object) => ({ path: 'table.json', text: JSON.stringify(table) });
const [avr, arm, stock] = [recording('demo-avr'), recording('demo-32bit'), recording('stock-avr')];

const ID_REQUEST = '7c7c7c000069';
const toHex = (text: string) => Buffer.from(text).toString('hex');
function packet(spaced: string, type = 'd'): string {
  const payload = spaced.replaceAll(' ', '');
  const word = (value: number) => value.toString(16).padStart(4, '0');
  return `7c7c7c0000${toHex(type)}${word(payload.length / 2)}${payload}${word(crc16(hex(payload)))}`;
}
const turn = (request: string, reply: string) => ({ host: packet(request), device: packet(reply) });

async function discovered(peer: Peer, options: object) {
  const opened = await openFake(peer, { protocol, ...options });
  const names = (await opened.remote.discover()).map(({ name }) => name);
  return { ...opened, names };
}

async function scripted(script: WireExchange[], options: object = { interfaceFile: asJson(avr) }) {
  const replay = new Replay([...avr.discovery, ...script]);
  const opened = await discovered(replay, options);
  replay.takeHeard();
  return { ...opened, replay };
}

describe.each(CHUNKINGS)('recordings, %s', (_, chunkBytes) => {
  test.each(recordingNames('base-node-rpc'))('%s', async (name) => {
    const recorded = recording(name);
    const replay = Replay.of(recorded);
    const opened = await discovered(replay, { chunkBytes, interfaceFile: asJson(recorded) });
    expect(opened.names).toEqual(recorded.methods);
    expect(replay.takeHeard()).toBe(ID_REQUEST);
    for (const call of recorded.calls) {
      expect(await perform(opened, call), call.method).toEqual(call.result);
      expect(replay.takeHeard(), call.method).toBe(hostBytes(call));
    }
    expect(warnings(opened)).toEqual([]);
  });
});

describeLineFaults(avr, { protocol, interfaceFile: asJson(avr) });

describe('the command table', () => {
  test('in JSON is refused for its syntax, also where that is wrong from the start', async () => {
    const interfaceFile = { path: 'table.json', text: `// pump\n${JSON.stringify(avr)}` };
    expect(protocol.readsInterface?.(interfaceFile)).toBe(true);
    await expectFailure(scripted([], { interfaceFile }), 'refused', /not valid JSON/);
  });

  const header = { path: 'lib/DemoNode/Commands.h', text: headerSource(arm, 'demo_node') };
  const proxy = { path: 'demo_node/node.py', text: proxySource(arm) };
  const properties = (version: string) => ({
    path: 'lib/DemoNode/Properties.h',
    text: `#define BASE_NODE__PACKAGE_NAME  ("demo-node")\n#define BASE_NODE__SOFTWARE_VERSION  ("${version}")`,
  });
  const pointerQuery = (reply: string) => turn('1300 04000000 04000000', reply);

  test.each([
    ['node.py', [proxy], []],
    ['Commands.h, with the width from the board', [header], [pointerQuery('10040020')]],
    [
      'both, among those of other firmware',
      [{ path: 'other/node.py', text: proxySource(stock) }, proxy, header],
      [],
    ],
  ])('comes from %s', async (_, projectFiles, queries) => {
    const replay = new Replay([
      ...arm.discovery,
      ...queries,
      ...arm.calls.flatMap((it) => it.wire),
    ]);
    const opened = await discovered(replay, { projectFiles });
    expect(opened.names).toEqual(arm.methods);
    for (const call of arm.calls) {
      const lostItsType = projectFiles.at(-1) === proxy && typeof call.result === 'boolean';
      expect(await perform(opened, call)).toEqual(lostItsType ? Number(call.result) : call.result);
    }
    expect([replay.unexpected, ...warnings(opened)]).toEqual(['']);
  });

  test("takes each name's case from CommandProcessor.h", async () => {
    const processor = { path: 'lib/DemoNode/CommandProcessor.h', text: 'obj_.Negate8(request.a);' };
    expect((await scripted([], { projectFiles: [header, processor] })).names).toContain('Negate8');
  });

  test.each([
    [
      { projectFiles: [header, properties('1.2.4')] },
      /is for demo-node 1.2.4, but the board runs demo-node 1.2.3/,
    ],
    [{ interfaceFile: { ...header, text: headerSource(arm, 'pump') } }, /is for pump, but/],
    [{ interfaceFile: asJson(stock) }, /is for base-node-rpc 0.51.8, but/],
    [
      { projectFiles: [{ ...proxy, path: 'pump/node.py' }] },
      /Nothing shows that pump\/node.py is for demo-node/,
    ],
  ])('draws a warning if it is from another build (%#)', async (options, message) => {
    expect(warnings(await scripted([], options))).toEqual([expect.stringMatching(message)]);
  });

  test.each([
    ['{"commands": [{"name": "f", "code": 70000}]}', /f has no code/],
    ['{"commands": [{"name": "f", "code": 1, "returns": "long"}]}', /unknown type "long"/],
    ['{"commands": [{"name": "", "code": 1}]}', /not a C name/],
    ['{"commands": [null]}', /list of objects/],
    ['{"commands": [], "pointerBytes": 3}', /2 or 4/],
    ['{"commands": [', /JSON/],
    [proxy.text.slice(0, proxy.text.indexOf('def dot')), /codes without a method/],
    [header.text.replace('Add16Response', 'X'), /Add16Response is missing/],
    ['print(1)', /not a generated node.py/],
  ])('is refused with the cause (%#)', async (text, message) => {
    await expectFailure(
      scripted([], { interfaceFile: { path: 'file', text } }),
      'refused',
      message,
    );
  });

  test('is else the base commands, with text shown as text', async () => {
    const opened = await discovered(
      new Replay([
        ...stock.discovery,
        pointerQuery('1b020000'),
        ...stock.calls.flatMap((it) => it.wire),
      ]),
      {},
    );
    expect(opened.names).toEqual(stock.methods.slice(0, 20));
    for (const call of stock.calls.filter(({ method }) => opened.names.includes(method))) {
      expect(await perform(opened, call)).toEqual(call.result);
    }
    const { returns } = opened.remote.method('manufacturer');
    expect(formatValue(await opened.remote.call('manufacturer', []), returns?.type)).toBe(
      'Example Lab',
    );
    await expectFailure(
      opened.remote.call('str_echo', ['x'.repeat(66)]),
      'refused',
      /74 bytes.*73/,
    );
    expect(warnings(opened)).toEqual([]);
  });

  test('has lower codes before version 0.37', async () => {
    const { remote } = await scripted(
      [
        turn('0000', toHex('0.36.1')),
        turn('1200 04000000 04000000', '1b020000'),
        turn('1000 01000000 0600 07', '0100'),
      ],
      {},
    );
    expect(await remote.call('array_length', [[7]])).toBe(1);
    await expectFailure(remote.call('analog_reference', [1]), 'refused', /has no analog_reference/);
  });
});

describe('pitfalls', () => {
  /** An odd number of bytes outside a packet costs the next one. */
  const easilyDeaf = (replay: Replay, strays: number): Peer => ({
    connect(send) {
      const receive = replay.connect(send);
      return (bytes) => {
        const start = bytes.includes('|||') ? bytes.indexOf('|||') : bytes.length;
        if ((strays += start) % 2 === 0) receive(bytes.subarray(start));
      };
    },
  });

  test('a deaf board is cured, at discovery and after raw bytes', async () => {
    const peer = easilyDeaf(new Replay([...avr.discovery, ...avr.calls[0]!.wire]), 1);
    const { device, remote } = await discovered(peer, { interfaceFile: asJson(avr) });
    await device.send(Buffer.from('\n'));
    expect(await remote.call('negate8', [-127])).toBe(127);
  });

  test('a deaf board without an id is known by its name', async () => {
    const peer = easilyDeaf(new Replay([turn('0100', toHex('old-node'))]), 1);
    expect(warnings(await discovered(peer, { interfaceFile: asJson(avr) }))[0]).toMatch(
      /runs old-node\./,
    );
  });

  test('a silent board is an error', async () => {
    await expectFailure(
      discovered(new Replay([]), { timeoutMs: 50 }),
      'timeout',
      /does not answer/,
    );
  });

  test('a late reply is not taken for the next call', async () => {
    const { remote } = await scripted([
      { host: packet('fb06 01'), device: '' },
      { host: ID_REQUEST, device: packet('ff') + avr.greeting },
      turn('fb06 02', 'fe'),
    ]);
    await expectFailure(remote.call('negate8', [1], { timeoutMs: 30 }), 'timeout', /negate8/);
    expect(await remote.call('negate8', [2])).toBe(-2);
  });

  test('other firmware that greets is listed anew, with a warning', async () => {
    const opened = await scripted(stock.discovery);
    opened.line.say(hex(stock.greeting));
    await eventually(() => warnings(opened)[0]).toMatch(/the board runs base-node-rpc/);
  });

  test('an empty reply for a value, a wrong length and a refusal are errors', async () => {
    const { remote } = await scripted([
      turn('fb06 01', ''),
      turn('fb06 02', '0102'),
      { host: packet('fb06 03'), device: '7c7c7c000061' + '7c7c7c00006e' },
    ]);
    await expectFailure(remote.call('negate8', [1]), 'device', /empty/);
    await expectFailure(remote.call('negate8', [2]), 'garbled', /2 bytes, not 1/);
    await expectFailure(remote.call('negate8', [3]), 'device', /refused/);
  });

  test("a request beyond the board's buffer is not sent", async () => {
    const { remote, replay } = await scripted([turn('ff00', '49000000')]);
    await expectFailure(remote.call('str_echo', ['x'.repeat(66)]), 'refused', /buffer holds 73/);
    expect(replay.heard).toBe(packet('ff00'));
  });

  test('a 32-bit board is asked for its buffer once it has dropped a long request', async () => {
    const { remote, replay } = await scripted([turn('ff00', '49000000')], {
      interfaceFile: asJson(arm),
    });
    const call = (options = {}) => remote.call('str_echo', ['x'.repeat(100)], options);
    await expectFailure(call({ timeoutMs: 30 }), 'timeout', /110 bytes may be more than/);
    replay.takeHeard();
    await expectFailure(call(), 'refused', /buffer holds 73/);
    expect(replay.heard).not.toContain(toHex('xxxx'));
  });

  test('a double goes to an AVR in four bytes, and uint64 works', async () => {
    const args = [
      { name: 'x', type: 'float64' },
      { name: 'n', type: 'uint64' },
    ];
    const table = {
      pointerBytes: 2,
      commands: [{ code: 30, name: 'f', args, returns: 'float64' }],
    };
    const { remote } = await scripted([turn('1e00 0000c03f ffffffffffffffff', '00002040')], {
      interfaceFile: asJson(table),
    });
    expect(await remote.call('f', [1.5, 2n ** 64n - 1n])).toBe(2.5);
  });

  test("the firmware's own methods say what they are, and addresses are no text", async () => {
    const { remote } = await scripted([]);
    expect(remote.member('on_config_i2c_address_changed').doc).toMatch(/firmware itself/);
    expect(formatValue([33], remote.method('i2c_scan').returns?.type)).toBe('[33]');
  });
});

test('stream packets are events', async () => {
  const { line, events } = await scripted([]);
  const payloads = [toHex('{"event": "tick", "n": 1}'), toHex('null'), '00ff'];
  line.say(hex(payloads.map((payload) => packet(payload, 's')).join('')));
  await eventually(() => events).toEqual([
    { kind: 'value', name: 'tick', value: { event: 'tick', n: 1 } },
    { kind: 'value', name: 'stream', value: 'null' },
    { kind: 'value', name: 'stream', value: Uint8Array.of(0, 0xff) },
  ]);
});

describe('a board on I2C', () => {
  const forwarded = avr.calls
    .filter(({ method }) => method.startsWith('i2c_'))
    .flatMap((it) => it.wire);
  const reach = (boards: string, projectFiles: object[] = []) =>
    scripted(forwarded, { interfaceFile: asJson(avr), boards, projectFiles });

  test('is called as the recording forwards by hand', async () => {
    const { remote, replay } = await reach('0x21=same');
    expect(await remote.call('i2c_33.add16', [-300, 45])).toBe(-255);
    const bytes = Array.from({ length: 40 }, (_, index) => index);
    expect(await remote.call('i2c_33.str_echo', [bytes])).toEqual(bytes);
    expect(replay.heard).toBe(forwarded[1]!.host + forwarded[3]!.host);
  });

  test('gets the table with its name, or else only the base commands', async () => {
    const own = await reach('33', [{ path: 'far_node/node.py', text: proxySource(stock) }]);
    expect(own.names.slice(64)).toEqual(stock.methods.map((name) => `i2c_33.${name}`));
    const unknown = await reach('33');
    expect(unknown.names).toHaveLength(64 + 20);
    expect(warnings(unknown)).toEqual([expect.stringContaining('"far-node"')]);
    await expectFailure(reach('300'), 'refused', /no I2C address/);
  });

  test('that is silent for 5 s has failed, though the reply looks like a success', async () => {
    const { remote, replay } = await reach('33=same');
    await remote.call('i2c_scan', []);
    const now = performance.now.bind(performance);
    replay.faults.push((answer) => {
      const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 5200);
      onTestFinished(() => clock.mockRestore());
      return answer;
    });
    await expectFailure(
      remote.call('i2c_33.set_level', [1]),
      'device',
      /address 33.*after i2c_scan/,
    );
  });
});

describe('config and state', () => {
  const config = `syntax = "proto2"; package demo; import "nanopb.proto";
    enum Mode { IDLE = 0; RUN = 2; }
    message Limits { optional sint32 low = 1 [default = -4]; optional Limits again = 2; }
    message Config {
      optional uint32 serial_number = 1; // Printed on the case.
      optional float gain = 2 [default = 1.5];
      optional int32 offset = 3;
      optional Mode mode = 4 [default = RUN];
      optional Limits limits = 5;
      repeated uint32 steps = 6;
      optional string label = 7 [(nanopb).max_size = 8];
    }`;
  const state = 'message State { optional bool enabled = 1; optional float voltage = 2; }';
  const withProto = (script: WireExchange[], text = config) =>
    scripted(script, {
      interfaceFile: asJson(avr),
      projectFiles: [
        { path: 'src/config.proto', text },
        { path: 'src/state.proto', text: state },
      ],
    });
  const update = (message: string, reply = '01') =>
    turn(`ff04 ${(message.length / 2).toString(16).padStart(2, '0')}000000 0600 ${message}`, reply);

  test.each([
    ['', [0, 1.5, 0, 'RUN', -4, [], '']],
    [
      '08ac02 1500001040 18feffffffffffffffff01 2007 2a020805 3001 32020203 3a026869 7801',
      [300, 2.25, -2, '7', -3, [1, 2, 3], 'hi'],
    ],
  ])('are fields, read from %j', async (message, values) => {
    const { remote, names } = await withProto([turn('fe04', message)]);
    const fields = names.filter((name) => name.startsWith('config.'));
    expect(await Promise.all(fields.map((name) => remote.get(name)))).toEqual(values);
    expect(remote.member('config.serial_number').doc).toBe('Printed on the case.');
    expect(names.slice(-2)).toEqual(['state.enabled', 'state.voltage']);
  });

  test.each([
    ['gain', 2.25, '1500001040'],
    ['gain', 0.1, '15cdcccc3d'],
    ['offset', -2, '18feffffffffffffffff01'],
    ['mode', 'IDLE', '2000'],
    ['limits.low', -3, '2a020805'],
  ])(
    'a set of %s sends that field alone, reads it back and saves it',
    async (name, value, message) => {
      const script = [update(message), turn('fe04', `0801${message}`), turn('fc04', '')];
      const { remote, replay } = await withProto(script);
      await remote.set(`config.${name}`, value);
      expect(replay.heard).toBe(script.map(({ host }) => host).join(''));
    },
  );

  test('a value that the board turns down is an error, and is not saved', async () => {
    const { remote, replay } = await withProto([
      update('0805'),
      turn('fe04', '0801'),
      update('0806', '00'),
    ]);
    await expectFailure(remote.set('config.serial_number', 5), 'device', /did not take.*it is 1/);
    await expectFailure(remote.set('config.serial_number', 6), 'device', /could not decode/);
    await expectFailure(remote.set('config.mode', 'FLY'), 'refused', /IDLE, RUN/);
    await expectFailure(remote.set('config.steps', [1]), 'refused', /read-only/);
    expect(replay.unexpected).toBe('');
  });

  test.each(['08', '0d00000000', '0a7f', `08${'ff'.repeat(11)}`])(
    'the message %s is garbled',
    async (message) => {
      const { remote } = await withProto([turn('fe04', message)]);
      await expectFailure(
        remote.get('config.serial_number'),
        'garbled',
        /does not fit config.proto/,
      );
    },
  );

  test('a broken .proto costs only its fields', async () => {
    const opened = await withProto([], 'message Config { optional');
    expect(opened.names).toHaveLength(64 + 2);
    expect(warnings(opened)).toEqual([expect.stringContaining('src/config.proto cannot be used')]);
  });
});
