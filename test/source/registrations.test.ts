import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Setup, SourceText } from '../../src/source/registrations/model';
import { MAX_SOURCE_LENGTH, mayUseLibrary } from '../../src/source/registrations/scan';
import { SourceIndex, type Location } from '../../src/source/registrations/source-index';

interface Case {
  /** One sketch, or files by path. Line 1 is the one after the opening quote. */
  source: string | Record<string, string>;
  /** `name@line`, then ` > line` of the handler's body and ` # doc`. Lines outside the first file have its path. */
  exports: string[];
  setup?: Setup;
  /** Default: the protocol of its table. */
  protocols?: string[];
}

function filesOf({ source }: Case, lineEnd = '\n'): SourceText[] {
  return Object.entries(typeof source === 'string' ? { 'sketch.ino': source } : source).map(
    ([path, text]) => ({ path, text: text.replace(/^\n/, '').replaceAll('\n', lineEnd) }),
  );
}

function check(protocol: string, given: Case, lineEnd: string): void {
  const files = filesOf(given, lineEnd);
  const at = ({ path, place }: Location): string => {
    const before = files.find((file) => file.path === path)!.text.slice(0, place.start);
    expect(before.split(lineEnd)).toHaveLength(place.line);
    return `${path === files[0]!.path ? '' : `${path}:`}${place.line}`;
  };
  const index = new SourceIndex(files);
  const found = index.exports(protocol).map((it) => {
    const name =
      it.name + (it.takesArguments === false ? '()' : '') + (it.kind === 'variable' ? '=' : '');
    return `${name}@${at(it)}${it.definition ? ` > ${at(it.definition)}` : ''}${it.doc && ` # ${it.doc}`}`;
  });
  expect(found).toEqual(given.exports);
  expect(index.protocols()).toEqual(given.protocols ?? [protocol]);
  if (given.setup) expect(index.setup(protocol)).toEqual(given.setup);

  const sifted = new SourceIndex(files.filter(mayUseLibrary));
  const essence = (it: SourceIndex) => [
    it.protocols(),
    it.setup(protocol),
    it.exports(protocol).map(({ name }) => name),
  ];
  expect(essence(sifted)).toEqual(essence(index));
}

const CASES: Record<string, Record<string, Case>> = {
  simplerpc: {
    'F(), joined literals and a call over several lines': {
      source: `
        #include <simpleRPC.h>
        int inc(int a) { return a + 1; }
        void setLed(byte level)
        {
        }
        void loop() {
          interface(
            Serial,
            inc, F("inc: Add one. @a: Value. @return: a + 1."),
            setLed, F("set_" "led: Set the "
                      "brightness, in %. @level: From 0."));
        }`,
      exports: ['inc@9 > 2 # Add one.', 'set_led@10 > 3 # Set the brightness, in %.'],
    },
    'comments, strings and #if 0': {
      source: `
        // interface(Serial, a, "a: No.");
        /* void on() {}
           interface(Serial, b, "b: No."); */
        const char *text = "interface(Serial, c, \\"c: No.\\");";
        #if 0
        void on() {}
        void loop() { interface(Serial, d, "d: No."); }
        #else
        void on() { char brace = '}'; }
        #endif
        void loop() { interface(Serial, /* e, "e: No.", */ on, // ), (
          "on: Has // and /* in it."); }`,
      exports: ['on@11 > 9 # Has // and /* in it.'],
    },
    'class members, inside and outside their class': {
      source: `
        void off() {}
        namespace room { class Led : public Part {
         public:
          Led(int pin) : pin_(pin), level_{0} {}
          void on() const { write(1); }
          void off();
        }; }
        struct Fan { void on() {} };
        void room::Led::off() {}
        void loop() {
          interface(Serial, pack(&led, &room::Led::on), "on: A.",
            makeTuple(&led, &Led::off), "off: B.",
            pack(&fan, &Fan::on), "fan: C.", off, "all: D.");
        }`,
      exports: ['on@11 > 5 # A.', 'off@12 > 9 # B.', 'fan@13 > 8 # C.', 'all@13 > 1 # D.'],
    },
    'definitions in other files, the nearest first': {
      source: {
        'pump/pump.ino': 'void loop() { interface(Serial, run, "run: Go."); }',
        'fan/motor.cpp': 'void run() {}',
        'pump/motor.h': 'void run();',
        'pump/motor.c':
          '\n#include "motor.h"\nstatic inline void __attribute__((used))\nrun(void) {}',
      },
      exports: ['run@1 > pump/motor.c:3 # Go.'],
    },
    'templates, casts, lambdas and constants': {
      source: `
        #include "lib/simpleRPC.h"
        #define SCALE_DOC "scale: " WHAT
        #define WHAT "Multiply."
        const char addDoc[] PROGMEM = "add: Sum.";
        template <class T, int N> Vector<T> scale(Vector<T> &v) { return v; }
        extern "C" { int add(int a, int b = 1) { return a + b; } }
        void loop() {
          interface(Serial, scale<int, 2>, F(SCALE_DOC),
            (int (*)(int, int))add, (const __FlashStringHelper *)addDoc,
            +[](int a) { f(a, 1); return a; }, "same: Itself.");
        }`,
      exports: ['scale@8 > 5 # Multiply.', 'add@9 > 6 # Sum.', 'same@10 # Itself.'],
    },
    'doc strings that name nothing, or stand in another file': {
      source: `
        #include <simpleRPC.h>
        void loop() { interface(Serial, a, "", b, "b: One: two.", c, C_DOC); }`,
      exports: ['method0@2', 'method1@2', 'c@2'],
    },
    'the oldest call, without a stream': {
      source: 'void loop() { interface(ping, "ping: Echo."); }',
      exports: ['ping@1 # Echo.'],
    },
    'branches that each open the same block': {
      source: `
        void setup() {
        #ifdef ESP32
          if (WiFi.begin()) {
        #else
          if (Ethernet.begin()) {
        #endif
          }
        }
        void on() {}
        void loop() { interface(client, on, "on: Lamp."); }`,
      exports: ['on@10 > 9 # Lamp.'],
    },
    'another function of that name': {
      source: 'void up() { interface(config, "eth0"); interface(link, "eth0:1"); }',
      exports: [],
      protocols: [],
    },
  },

  lens: {
    'functions, members and variables': {
      source: `
        #include <SerialLens.h>
        int inc(int a) { return a + 1; }
        LENS_EXPORT(inc, "Add " "one. @a: A number.");
        struct Led { void on() {} } led;
        LENS_EXPORT_MEMBER(led, on, "Light it.");
        LENS_EXPORT_AS("math.next",
          inc, "The same.");
        // LENS_EXPORT(old, "No.");
        LENS_READONLY(level, "In percent.");`,
      exports: [
        'inc@3 > 2 # Add one.',
        'led.on@5 > 4 # Light it.',
        'math.next@6 > 2 # The same.',
        'level=@9 # In percent.',
      ],
    },
  },

  babbler: {
    'named, braced and stock entries, with summaries': {
      source: `
        #include "babbler.h"
        int onVent(char *reply, int size, int argc, char *argv[]) { return 0; }
        const babbler_cmd_t CMD_VENT = {
          /* name */ "vent", // and its handler:
          &onVent };
        const babbler_cmd_t CMD_UNUSED = { "unused", &onVent };
        const babbler_man_t MAN_VENT = { "vent", "open the " "vent", "SYNOPSIS\\n" "    vent percent\\n" };
        extern const babbler_cmd_t BABBLER_COMMANDS[] = {
          CMD_HELP, CMD_SERIAL_NUMBER,
          CMD_VENT,
          { "lamp", &onLamp },
        };
        extern const babbler_man_t BABBLER_MANUALS[] = { MAN_VENT, { "lamp", NULL, NULL } };
        void setup() { babbler_serial_set_input_handler(handle_input_json); babbler_serial_setup(in, 32, out, 512, 9600); }`,
      exports: [
        'lamp@11',
        'help@9',
        'serial_number@9',
        'vent@3 > 2 # open the vent',
        'vent@10 > 2 # open the vent',
      ],
      setup: { variant: 'json', limit: 31 },
    },
    'an entry of another file, named by two sketches': {
      source: {
        'a.ino':
          'const babbler_cmd_t BABBLER_COMMANDS[] = { VENT };\nint f() { handle_command_simple(a, b, 9, wrap_reply_json); }',
        'b.ino': 'const babbler_cmd_t BABBLER_COMMANDS[] = { VENT };',
        'vent.cpp': 'int onVent() {}\nextern const babbler_cmd_t VENT = { "vent", onVent };',
      },
      exports: ['vent@vent.cpp:2 > vent.cpp:1', 'vent@1 > vent.cpp:1', 'vent@b.ino:1 > vent.cpp:1'],
      setup: { variant: 'plain' },
    },
  },

  erriez: {
    'functions, lambdas and a delimiter in a variable': {
      source: `
        #include <ErriezSerialTerminal.h>
        char newline = '\\r', delimiter = ',';
        SerialTerminal console(newline, delimiter);
        void onVent() {}
        void setup() {
          console.addCommand("vent", onVent);
          // console.addCommand("old", onVent);
          console.addCommand(
            "?", []() { Serial.println("a, b"); });
        }`,
      exports: ['vent@6 > 4', '?@8'],
      setup: { delimiter: ',' },
    },
    'a copy of the library, whose defaults are not the setup': {
      source: {
        'main.cpp': `auto *term = new SerialTerminal('\\n', ';');\nvoid setup() { term->addCommand("a", &a); }`,
        'lib/ErriezSerialTerminal.h': `class SerialTerminal { explicit SerialTerminal(char end = '\\n', char delimiter = ' ');
          void addCommand(const char *command, void (*function)()); };`,
      },
      exports: ['a@2'],
      setup: { delimiter: ';' },
    },
    'names that only the running sketch knows': {
      source: `
        #include <ErriezSerialTerminal.h>
        const char *name = "Bob";
        void setup() {
          term.addCommand(table[i].name, f);
          term.addCommand(metric ? "mm" : "inch", f);
          term.addCommand(PREFIX "on", f);
        }`,
      exports: [],
    },
    "another library's addCommand, which counts only when asked for": {
      source: '#include <SerialCommand.h>\nvoid setup() { shell.addCommand("ON", on); }',
      exports: ['ON@2'],
      protocols: [],
    },
  },

  commander: {
    'version 2, with stock entries': {
      source: `
        #include "Commander-API.hpp"
        Commander commander;
        Commander::API_t table[] = {
          apiElement("vent", "Open the vent.\\r\\n\\tAt once.", onVent),
          API_ELEMENT_UPTIME, API_ELEMENT_DIGITALWRITE };
        char line[20], boot[5] = "vent";
        void onVent(char *args, Stream *response) {}
        void setup() {
          apiElement_P(table[3], "lamp", "Dim.", onLamp);
          API_ELEMENT_P_PINMODE(table[4]);
          commander.execute(boot);
        }
        void loop() { commander.execute(line, &Serial); }`,
      exports: [
        'vent@4 > 7 # Open the vent.\n\tAt once.',
        'uptime@5',
        'digitalWrite@5',
        'lamp@9 # Dim.',
        'pinMode@10',
      ],
      setup: { variant: '2', limit: 19 },
    },
    'version 3': {
      source: `
        #define SIZE 30
        Commander::systemCommand_t table[] = {
          systemCommand( "vent", "Open.", onVent ),
          systemCommandWithHelp( "lamp", "Dim.", onLamp, &lampHints ) };
        char line[ 2 * SIZE ];
        bool onLamp( char *args, CommandCaller* caller ){ return true; }
        void setup() { systemCommand_P( table[ 2 ], "fan", "Spin.", onFan ); }
        void loop() { commander.update( line, SIZE, &Serial ); }`,
      exports: ['vent@3 # Open.', 'lamp@4 > 6 # Dim.', 'fan@7 # Spin.'],
      setup: { variant: '3', limit: 29 },
    },
    'the C version': {
      source: {
        'commands.c':
          'create_command_data(vent, "Open.");\nvoid init(void) { add_command(vent, onVent); }',
      },
      exports: ['vent@2 # Open.'],
    },
  },

  commandhandler: {
    'constructors and braces, prefixes and whole lines': {
      source: `
        constexpr uint8_t longest = 80;
        char buffer[longest];
        bool onGet(const char *, Stream &, const CommandOption &) { return true; }
        CommandOption table[] = {
          CommandOption("AT+VENT=", onSet),
          CommandOption("AT+VENT?", onGet, false),
          { "lamp ", onLamp, true },
          CommandOption{"AT", onAt, false},
        };
        void setup() { Serial.begin(9600); reader.begin(buffer, sizeof(buffer), table, 4); }`,
      exports: ['AT+VENT=@5', 'AT+VENT?()@6 > 3', 'lamp @7', 'AT()@8'],
      setup: { limit: 79 },
    },
    'an unrelated library with the same header': {
      source: '#include <CommandHandler.h>\nvoid setup() { handler.add("on", on); }',
      exports: [],
      protocols: [],
    },
  },

  serialtalk: {
    'Python: positions, keywords, methods and docstrings': {
      source: {
        'main.py': `
from serialtalk.auto import SerialTalk
def read_temp(unit="C") -> float:
    """Degrees, as a float.

    link.add_command(never)
    """
class Motor:
    async def spin(self, a, b): pass
# link.add_command(old)
link.add_command(read_temp)
link.add_command(motor.spin, "2h", name="go")
link.add_command(
    sensors.light,  # in lux
    'repr', 'li' 'ght')
link.add_command(lambda: 1, name="one", return_format="B")
link.add_command(command_function=read_temp, format="f", name=None)
link.add_command(read_temp, name=f"temp{n}")`,
        'sensors.py': 'def light():\n    return 3',
        'sensors.c': 'int light() {}',
      },
      exports: [
        'read_temp@10 > 2 # Degrees, as a float.',
        'go@11 > 8',
        'light@12 > sensors.py:1',
        'one@15',
        'read_temp@16 > 2 # Degrees, as a float.',
      ],
    },
    'a module for the device to load': {
      source: { 'lamp.py': 'def on(): pass\ndef add_commands(link):\n    link.add_command(on)' },
      exports: ['on@3 > 1'],
    },
    'other Python libraries with an add_command': {
      source: {
        'tool.py': 'import click\ncli.add_command(flash)',
        'window.py': 'menu.add_command(label="Open", command=open_file)',
      },
      exports: [],
      protocols: [],
    },
    "UartRemote's C++": {
      source:
        '#include "UartRemote.h"\nvoid onSpin(Arguments args) {}\nvoid setup() { link.add_command("spin", &onSpin); }',
      exports: ['spin@3 > 2'],
      setup: { variant: 'cpp' },
    },
  },

  'base-node-rpc': {
    'the public methods of Node': {
      source: {
        'Node.h': `
          #include <BaseNodeRpc.h>
          namespace pump {
          class Node : public BaseNode, public BaseNodeConfig<Config, 2> {
            void hidden();
           public:
            uint8_t buffer_[128];
            Node() : BaseNode(), speed_(0) {}
            ~Node() {}
            float speed() const { return speed_; }
            UInt8Array set_speed(float value);
           private:
            float speed_;
            void step() {}
          };
          }`,
        'Node.cpp': 'namespace pump {\nUInt8Array Node::set_speed(float value) {}\n}',
      },
      exports: ['speed@9 > 9', 'set_speed@10 > Node.cpp:2'],
    },
  },

  cerebrum: {
    "a template's entries, for each member that the configuration makes of it": {
      source: {
        'avr/lamp.c.tp': `
          \${modulevar("level", "uint8_t", "B")};
          ## \${modulevar("old", "uint8_t", "B")};
          void \${module_callback("blink", "B")}(void) { \${modulevar("level")} = 0; }`,
        'avr/unused.c.tp': '${modulevar("x", "int", "h")};',
        'configs/hall.json': '{"members": {"left": {"type": "lamp"}, "right": {"type": "lamp"}}}',
        'team.json': '{"members": [null]}',
      },
      exports: ['left.level=@1', 'left.blink@3', 'right.level=@1', 'right.blink@3'],
    },
  },
};

describe.each(Object.entries(CASES))('%s', (protocol, cases) => {
  it.each(Object.entries(cases))('%s', (_, given) => {
    for (const lineEnd of ['\n', '\r\n', '\r']) check(protocol, given, lineEnd);
  });
});

describe('the index', () => {
  const sketch = { path: 'a.ino', text: 'void loop() {\n  interface(Serial, on, "on: Lamp.");\n}' };
  const lines = (index: SourceIndex, path: string) =>
    index.placesIn(path).map((it) => `${it.export.name}@${it.place.line}`);

  it('has a place at the registration and at the handler, and follows edits', () => {
    const index = new SourceIndex([sketch, { path: 'b.cpp', text: 'void on() {}' }]);
    expect([lines(index, 'a.ino'), lines(index, 'b.cpp')]).toEqual([['on@2'], ['on@1']]);
    index.update({ path: 'b.cpp', text: '\n\nvoid on() {}' });
    expect(lines(index, 'b.cpp')).toEqual(['on@3']);
    index.remove('a.ino');
    expect(lines(index, 'b.cpp')).toEqual([]);
  });

  it('leaves out a setup that two sketches differ on', () => {
    const files = [',', ';'].map((it) => ({
      path: `${it}.ino`,
      text: `SerialTerminal t('\\n', '${it}');`,
    }));
    expect(new SourceIndex(files).setup('erriez')).toEqual({});
  });

  it('passes over a file beyond the limit', () => {
    const text = sketch.text.padEnd(MAX_SOURCE_LENGTH + 1);
    expect(new SourceIndex([{ ...sketch, text }]).exports()).toEqual([]);
  });
});

describe('broken text', () => {
  const files = Object.values(CASES).flatMap((cases) =>
    Object.values(cases).flatMap((it) => filesOf(it)),
  );

  it('gives places inside the file, wherever it is being edited', () => {
    const typed = fc.oneof(fc.string(), fc.constantFrom(...'"\'(){}[]<>,;#\\'));
    const property = fc.property(
      fc.constantFrom(...files),
      fc.nat(),
      fc.nat(40),
      typed,
      (file, seed, gone, added) => {
        const at = seed % file.text.length;
        const text = file.text.slice(0, at) + added + file.text.slice(at + gone);
        for (const { place } of new SourceIndex([{ ...file, text }]).placesIn(file.path)) {
          expect(place.start).toBeLessThan(place.end);
          expect(place.end).toBeLessThanOrEqual(text.length);
        }
      },
    );
    fc.assert(property, { seed: 3, numRuns: 1500 });
  });

  // Quadratic work at this size would outlast the test's limit.
  it.each([
    ['a.ino', 'interface(a,"a: b",'],
    ['a.ino', 'SerialTerminal addCommand(x[x='],
    ['a.ino', 'babbler_cmd_t a[]={CMD_A,'],
    ['a.ino', 'a>::b() '],
    ['a.ino', '#if A\n{\n#else\n'],
    ['a.ino', 'void f(){} interface(s,f,"f: a");'],
    ['a.py', 'def add_command(uartremote,'],
    ['a.c.tp', '${modulevar("a", '],
  ])('in %s is read in linear time: %j', (path, piece) => {
    const text = piece.repeat(500_000 / piece.length);
    expect(new SourceIndex([{ path, text }]).exports().length).toBeLessThanOrEqual(1000);
  });

  it.each(['a.ino', 'a.py'])('in %s may be one endless string', (path) => {
    expect(
      new SourceIndex([{ path, text: '"'.padEnd(MAX_SOURCE_LENGTH, 'a\\"') }]).exports(),
    ).toEqual([]);
  });
});
