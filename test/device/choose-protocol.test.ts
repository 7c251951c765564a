import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  chooseProtocol,
  proposeProtocols,
  type ChoiceOptions,
} from '../../src/device/choose-protocol';
import type { Value } from '../../src/rpc/model';
import {
  CerebrumDevice,
  NodeDevice,
  SerialTalkDevice,
  SimpleRpcDevice,
} from '../rpc/binary-devices';
import { expectFailure, hex, openFake } from '../rpc/replayed-device';
import {
  BabblerDevice,
  commanderDevice,
  commandHandlerDevice,
  erriezDevice,
  LineDevice,
  type ModelDevice,
} from '../rpc/text-devices';
import { logged } from '../rpc/text-faults';
import { elapse, useVirtualTime } from '../rpc/virtual-time';
import { loadRecording, type LineOptions } from '../support/replay';
import { scratchFolder } from '../support/scratch';

useVirtualTime();

interface Kind {
  id: string;
  make(): ModelDevice;
  /** The wire cannot tell. */
  asked?: true;
  /** A call that shows it to answer afterwards, and its result. */
  call: [name: string, args: Value[], result: unknown];
}

const say: Kind['call'] = ['say', ['hi'], 'hi'];
const packageName = loadRecording('base-node-rpc', 'stock-avr').calls.find(
  (it) => it.method === 'package_name',
)!;
const node: Kind['call'] = ['package_name', [], packageName.result];
const firstCall = (name: string): Kind['call'] => {
  const { method, args, result } = loadRecording('serialtalk', name).calls.find(
    (it) => typeof it.result === 'number',
  )!;
  return [method, args as Value[], result];
};
const nodeGreeting = hex(loadRecording('base-node-rpc', 'stock-avr').greeting).toString('latin1');

const KINDS: Record<string, Kind> = {
  simpleRPC: { id: 'simplerpc', make: () => new SimpleRpcDevice(), call: ['answer', [], 42] },
  'simpleRPC that greets like a shell': {
    id: 'simplerpc',
    make: () => new SimpleRpcDevice().with({ greeting: 'Commander of pumps\r\nERROR\r\n> ' }),
    call: ['answer', [], 42],
  },
  'Cerebrum, fresh': {
    id: 'cerebrum',
    make: () => new CerebrumDevice([6n]),
    call: ['all.answer', [], 42],
  },
  'Cerebrum, with an address': {
    id: 'cerebrum',
    make: () => new CerebrumDevice([7n], 0x0505),
    call: ['all.answer', [], 42],
  },
  'base-node-rpc': { id: 'base-node-rpc', make: () => new NodeDevice(), call: node },
  'base-node-rpc that greets': {
    id: 'base-node-rpc',
    make: () => new NodeDevice().with({ greeting: nodeGreeting }),
    call: node,
  },
  'base-node-rpc without an id': {
    id: 'base-node-rpc',
    make: () => new NodeDevice(false),
    call: node,
  },
  SerialTalk: {
    id: 'serialtalk',
    make: () => new SerialTalkDevice('micropython'),
    call: firstCall('micropython'),
  },
  'UartRemote in Python': {
    id: 'serialtalk',
    make: () => new SerialTalkDevice('uartremote-python'),
    call: firstCall('uartremote-python'),
  },
  'UartRemote in C++': {
    id: 'serialtalk',
    asked: true,
    make: () => new SerialTalkDevice('uartremote-cpp'),
    call: firstCall('uartremote-cpp'),
  },
  'Babbler, plain': { id: 'babbler', make: () => new BabblerDevice('plain'), call: say },
  'Babbler, JSON': { id: 'babbler', make: () => new BabblerDevice('json'), call: say },
  'Babbler, JSON out': { id: 'babbler', make: () => new BabblerDevice('json-out'), call: say },
  'Babbler, XML': { id: 'babbler', make: () => new BabblerDevice('xml'), call: say },
  Erriez: { id: 'erriez', make: () => erriezDevice(), call: say },
  'Erriez with echo': {
    id: 'erriez',
    make: () => erriezDevice({ ends: '\r', echo: true, prompt: '> ' }),
    call: say,
  },
  'Erriez, bare': {
    id: 'erriez',
    asked: true,
    make: () => erriezDevice({ bare: true }),
    call: say,
  },
  'Commander 2': { id: 'commander', make: () => commanderDevice(2, 19), call: say },
  'Commander 3': { id: 'commander', make: () => commanderDevice(3, 29), call: say },
  'CommandHandler, AT style': {
    id: 'commandhandler',
    make: () => commandHandlerDevice('ERROR\r\n'),
    call: ['say ', ['hi'], 'hi'],
  },
  'CommandHandler with its own complaint': {
    id: 'commandhandler',
    asked: true,
    make: () => commandHandlerDevice('what?\r\n'),
    call: ['say ', ['hi'], 'hi'],
  },
  'CommandHandler, bare': {
    id: 'commandhandler',
    asked: true,
    make: () => commandHandlerDevice(),
    call: ['say ', ['hi'], 'hi'],
  },
};

async function choose(model: ModelDevice, options: ChoiceOptions = {}, line: LineOptions = {}) {
  const opened = await openFake(model, line);
  return { ...opened, id: (await chooseProtocol(opened.remote, options)).id };
}

/** Gives whether the user was asked. */
async function findAndCall(
  kind: Kind,
  model: ModelDevice,
  line: LineOptions = {},
): Promise<boolean> {
  let asked = false;
  const ask: ChoiceOptions['ask'] = async (candidates) => {
    asked = true;
    return candidates.find(({ id }) => id === kind.id);
  };
  const { id, remote, device } = await choose(model, { ask }, line);
  expect(id).toBe(kind.id);
  await elapse(model.bootMs - 4000);
  await remote.discover();
  expect(model.ran).toEqual([]);
  const [name, args, result] = kind.call;
  expect(await remote.call(name, args)).toEqual(result);
  await device.close();
  return asked;
}

describe.each(Object.entries(KINDS))('probing %s', (_, kind) => {
  it('sends nothing on connecting', async () => {
    const model = kind.make();
    await openFake(model, {});
    await elapse(10_000);
    expect(model.heard).toBe('');
  });

  it.each<[string, number, LineOptions]>([
    ['that is running', 0, {}],
    ['a byte at a time', 0, { chunkBytes: 1 }],
    ['that was reset on opening', 1600, { bootMs: 2000 }],
    ['that is still booting', 1300, {}],
    ['that boots slowly', 3700, {}],
  ])('names one %s, runs nothing, and leaves it answering', async (_, bootMs, line) => {
    expect(await findAndCall(kind, kind.make().with({ bootMs }), line)).toBe(kind.asked ?? false);
  });

  it('names it or asks, if it wakes while the other probes go out', async () => {
    for (const bootMs of [4300, 4700, 5200, 5800, 6400, 6900, 7300, 7700, 8400, 20_000]) {
      await findAndCall(kind, kind.make().with({ bootMs }));
    }
  });
});

describe('the order of the probes', () => {
  it('is ff in pairs, Lens, base-node-rpc, Cerebrum, text, SerialTalk', async () => {
    const model = erriezDevice({ bare: true });
    await expectFailure(
      choose(model),
      'refused',
      /answers no probe.*Name the protocol: erriez or commandhandler or serialtalk$/,
    );
    expect(model.heard).toMatch(
      /^(?:\xff\xff){8,}\xff\xf5[^]*\|\|\|[^]*\\#[^]*help --list [^]*get_version[^]*\r\n$/,
    );
  });

  it('runs no method of a simpleRPC board that wakes at any time in the first four seconds', async () => {
    const property = fc.asyncProperty(fc.integer({ min: 0, max: 4000 }), async (bootMs) => {
      await findAndCall(KINDS.simpleRPC!, new SimpleRpcDevice().with({ bootMs }));
    });
    await fc.assert(property, { seed: 6, numRuns: 40 });
  });

  it('stops at a simpleRPC too old to have a header', async () => {
    const model = new SimpleRpcDevice('<h: <h;inc: Add one.\n\n');
    const { remote } = await choose(model);
    await expectFailure(remote.discover(), 'garbled', /simpleRPC 1 or 2/);
    expect(model.ran).toEqual([]);
  });

  it('sends only ff where the source has simpleRPC', async () => {
    const model = new SimpleRpcDevice().with({ bootMs: 60_000 });
    const folders = [scratchFolder({ 'a.ino': '#include <simpleRPC.h>' })];
    await expectFailure(choose(model, { folders }), 'refused', /check the baud rate/);
    expect(model.heard).toMatch(/^\xff+$/);
  });

  it('does not trust the source over the wire', async () => {
    const model = new SimpleRpcDevice().with({ bootMs: 3000 });
    const folders = [scratchFolder({ 'a.ino': '#include "babbler.h"' })];
    expect((await choose(model, { folders })).id).toBe('simplerpc');
    expect(model.ran).toEqual([]);
  });
});

describe('a hard case', () => {
  it.each([
    'simpleRPC',
    'Cerebrum, fresh',
    'base-node-rpc',
    'SerialTalk',
    'Babbler, JSON',
    'Commander 2',
    'Erriez',
  ])('is %s that prints by itself', async (name) => {
    const { make, id } = KINDS[name]!;
    const model = make();
    const choosing = choose(model);
    let done = false;
    void Promise.allSettled([choosing]).then(() => (done = true));
    while (!done) {
      await elapse(45);
      model.print('{"t": 21} <ok> ||| #\r\ntemp: 21\r\nfan: on\r\n');
    }
    expect((await choosing).id).toBe(id);
    expect(model.ran).toEqual([]);
    expect(await logged(await choosing)).toContain('{"t": 21}');
  });

  it('is two Cerebrum nodes that talk over each other', async () => {
    const model = new CerebrumDevice([6n, 123_456_789n]);
    const ask: ChoiceOptions['ask'] = async ([first]) => first;
    expect((await choose(model, { ask })).id).toBe('cerebrum');
    expect(model.ran).toEqual([]);
  });

  it("is Commander's complaint twice in one answer, which looks like Babbler's list", async () => {
    const complaint = Buffer.from("Command 'help' not found!\n".repeat(2));
    const { remote } = await openFake(
      {
        connect: (send) => (bytes) =>
          void (bytes.includes(0x0a) && bytes.length > 9 && send(complaint)),
      },
      {},
    );
    const choosing = chooseProtocol(remote, {});
    await elapse(10_000);
    expect((await choosing).id).toBe('commander');
  });

  it('is a loopback, whose echo is no packet', async () => {
    const { remote } = await openFake({ connect: (send) => send }, {});
    await expectFailure(chooseProtocol(remote, {}), 'refused', /answers no probe/);
  });

  it("is MicroPython's console, whose program is not interrupted", async () => {
    const otherwise = () => 'SyntaxError: invalid syntax\r\n';
    const model = new LineDevice({
      ends: '\r',
      keeps: 999,
      echo: true,
      printableOnly: true,
      prompt: '>>> ',
      run: () => undefined,
      otherwise,
    });
    await expectFailure(choose(model), 'refused', /MicroPython's prompt/);
    expect([...model.heard].filter((byte) => '\x03\x04'.includes(byte))).toEqual([]);
  });

  it('is noise, which names nothing', async () => {
    const property = fc.asyncProperty(
      fc.uint8Array({ minLength: 20, maxLength: 200, size: 'max' }),
      async (noise) => {
        const { remote, device } = await openFake({ connect: (send) => () => send(noise) }, {});
        await expectFailure(chooseProtocol(remote, {}), 'refused', /Name the protocol/);
        await device.close();
      },
    );
    await fc.assert(property, { seed: 7, numRuns: 15 });
  });

  it('is an unplug, or the user giving up', async () => {
    const { remote, line } = await openFake(erriezDevice({ bare: true }), {});
    await expectFailure(
      chooseProtocol(remote, { ask: async () => undefined }),
      'cancelled',
      /no protocol was chosen/,
    );
    const cancel = new AbortController();
    setTimeout(() => cancel.abort(), 1000);
    await expectFailure(
      chooseProtocol(remote, { signal: cancel.signal }),
      'cancelled',
      /cancelled/,
    );
    setTimeout(() => line.unplug(), 4500);
    await expectFailure(chooseProtocol(remote, {}), 'disconnected', /unplugged/);
    expect(remote.protocol).toBeUndefined();
  });
});

const SKETCH = `#include <ErriezSerialTerminal.h>
SerialTerminal term('\\n', ' ');
void setup() { term.addCommand("move", move); term.addCommand("say", say); } // für`;

describe('the project', () => {
  it('settles what the wire cannot, and gives the commands', async () => {
    const folders = [scratchFolder({ 'src/main.cpp': SKETCH })];
    const { id, remote } = await choose(erriezDevice({ bare: true }), { folders });
    expect(id).toBe('erriez');
    expect((await remote.discover()).map(({ name }) => name)).toEqual(['move', 'say']);
  });

  it.each([
    ['UTF-16', Buffer.from(`\ufeff${SKETCH}`, 'utf16le')],
    ['Latin-1 with CR LF', Buffer.from(SKETCH.replaceAll('\n', '\r\n'), 'latin1')],
  ])('needs no probe with a source file in %s as the interface', async (_, content) => {
    const model = erriezDevice({ bare: true });
    const { id, remote } = await choose(model, {
      interfacePath: join(scratchFolder({ 'a.ino': content }), 'a.ino'),
    });
    expect([id, model.heard]).toEqual(['erriez', '']);
    expect(await remote.discover()).toHaveLength(2);
  });

  it('needs no probe where the protocol is named', async () => {
    const model = commanderDevice(2);
    expect([(await choose(model, { protocol: 'commander' })).id, model.heard]).toEqual([
      'commander',
      '',
    ]);
  });

  it.each<[ChoiceOptions, RegExp]>([
    [{ protocol: 'modbus' }, /no protocol "modbus"; choose from .*babbler/],
    [{ interfacePath: 'gone.ino' }, /gone.ino: no such file/],
    [{ interfacePath: 'empty.c' }, /neither an interface file nor source/],
    [{ interfacePath: 'a.ino', protocol: 'commander' }, /no registrations of Commander-API/],
    [{ folders: ['gone'], protocol: 'erriez' }, /cannot read the source folder/],
  ])('refuses %j', async ({ protocol, interfacePath, folders }, message) => {
    const root = scratchFolder({ 'a.ino': SKETCH, 'empty.c': '' });
    const places = {
      interfacePath: interfacePath && join(root, interfacePath),
      folders: folders?.map((it) => join(root, it)),
    };
    await expect(choose(erriezDevice(), { protocol, ...places })).rejects.toThrow(message);
  });
});

describe('the proposal', () => {
  it.each<[Record<string, string>, string, string[]]>([
    [{}, '', []],
    [{ 'a.ino': '#include <simpleRPC.h>' }, '', ['simplerpc']],
    [{ 'a.ino': '// #include <simpleRPC.h>\n#include "Commander-API.hpp"' }, '', ['commander']],
    [{ 'main.py': 'from serialtalk.auto import SerialTalk' }, '', ['serialtalk']],
    [{ 'venv/lib/site-packages/x.py': 'import serialtalk' }, '', []],
    [{ 'lib/x/library.json': '{}', 'lib/x/examples/a/a.ino': '#include <simpleRPC.h>' }, '', []],
    [{ 'library.json': '{}', 'examples/a/a.ino': '#include <simpleRPC.h>' }, '', ['simplerpc']],
    [{ 'lamp.c.tp': '${module_callback("on")}' }, '', ['cerebrum']],
    [{}, nodeGreeting, ['base-node-rpc']],
    [{}, 'Starting babbler-powered device\r\n', ['babbler']],
    [{ 'a.ino': SKETCH }, 'ready\r\n$: ', ['commander', 'erriez']],
    [{}, 'MicroPython v1.27\r\n>>> ', ['serialtalk']],
    [{}, 'temp <21> |||\0\0I\0\x01x??', []],
  ])('from %j and the greeting %j is %j', async (files, greeting, ids) => {
    const proposed = await proposeProtocols(
      { folders: [scratchFolder(files)] },
      Buffer.from(greeting, 'latin1'),
    );
    expect(proposed.map(({ id }) => id)).toEqual(ids);
  });
});
