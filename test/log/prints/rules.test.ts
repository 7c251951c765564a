import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CatalogReader, loadCatalog } from '../../../src/log/harvest/files';
import { scratchFolder } from '../../support/scratch';
import { decodeLines, placesOf } from './link';

type Files = Record<string, string>;
/** A line, its places, and maybe its values. */
type Wanted = [line: string, places: string, args?: unknown[]];

/** Statements alone become a function in `a.cpp`, with one on each line from the first. */
async function check(source: Files | string[], ...wanted: Wanted[]): Promise<void> {
  const files = Array.isArray(source)
    ? { 'a.cpp': `void run() { ${source.join('\n')}\n}` }
    : source;
  const catalog = await loadCatalog({ source: scratchFolder(files) });
  const lines = decodeLines(catalog, wanted.map(([line]) => `${line}\r\n`).join(''));
  expect(
    lines.map((line, at) => [line.text, placesOf(line), ...(wanted[at]?.[2] ? [line.args] : [])]),
  ).toEqual(wanted);
}

describe('loggers', () => {
  it("arduino-esp32: the prefix's file and line tell twins apart", () =>
    check(
      {
        'src/a.cpp':
          'void f() {\nlog_w("dry %d", n);\nlog_w("dry %d", n);\nESP_LOGI("pump", "on");\n}',
      },
      ['[  5120][W][a.cpp:3] f(): dry 4', 'src/a.cpp:3', [4]],
      ['[  5120][I][a.cpp:4] f(): [pump] on', 'src/a.cpp:4', []],
      ['[  5120][W][WiFi.cpp:3] f(): dry 4', 'WiFi.cpp:3'],
    ));

  it('ESPHome', () =>
    check(
      {
        'a.cpp':
          'static const char *const TAG = "pump";\nvoid P::f() {\nESP_LOGCONFIG(TAG, "  Pin: %u", p);\n}',
      },
      ['[C][pump:003]:   Pin: 4', 'a.cpp:3', [4]],
      ['[C][relay:003]:   Pin: 4', ''],
    ));

  it('nRF5 and Mbed take their tag from a macro', () =>
    check(
      {
        'a.c':
          '#define NRF_LOG_MODULE_NAME pump\nvoid f() { NRF_LOG_INFO("t " NRF_LOG_FLOAT_MARKER, NRF_LOG_FLOAT(t)); }',
        'b.c': '#define TRACE_GROUP "net"\nvoid g() { tr_warn("dry"); }',
      },
      ['<info> pump: t -3.25', 'a.c:2', [-3.25]],
      ['<info> app: t -3.25', ''],
      ['[WARN][net ]: dry', 'b.c:2'],
      ['[INFO][net ]: dry', ''],
    ));

  it('ArduinoLog has its own letters, and may have no prefix', () =>
    check(
      ['Log.warning("level %l, mask %X, %T" CR, a, b, c);', 'Log.traceln(F("tick %D"), d);'],
      ['W: level 70000, mask 0x1F, true', 'a.cpp:1', [70000, 31, 'true']],
      ['tick 1.50', 'a.cpp:2', [1.5]],
    ));

  it("a bare %s needs a tag that is not a library's", () =>
    check(
      [
        'ESP_LOGI("cloud", "%s", reply());',
        'ESP_LOGI("wifi", "%s", reply());',
        'printf("%s\\n", reply());',
      ],
      ['I (5) cloud: all is well', 'a.cpp:1', ['all is well']],
      ['W (5) cloud: all is well', ''],
      ['I (5) wifi: pm start', ''],
      ['all is well', ''],
    ));

  it("the line in ESP_RETURN_ON_ERROR's text tells twins apart", () =>
    check(
      [
        'ESP_RETURN_ON_ERROR(a(), "bus", "lost");',
        'ESP_GOTO_ON_FALSE(b(), 1, out, "bus", "lost");',
      ],
      ['E (5) bus: run(2): lost', 'a.cpp:2', []],
    ));

  it('a logger from outside the workspace is known by its name', () =>
    check(
      ['LOG_WARN("tank at %d%%", n);', 'lcd_printf("level %d", n);'],
      ['[WARN] tank at 5%', 'a.cpp:1', [5]],
      ['level 5', ''],
    ));
});

describe('prints', () => {
  it('streams', () =>
    check(
      ['std::cout << "id " << std::hex << id << std::endl;', 'fprintf(file, "saved %d\\n", n);'],
      ['id ff', 'a.cpp:1', [255]],
      ['saved 5', ''],
    ));

  it('a value of unknown type is not taken for a sentence', () =>
    check(
      [
        'Serial.print("Temp: "); Serial.println(dht.read());',
        'Serial.print("IP: "); Serial.println(WiFi.localIP());',
      ],
      ['Temp: 21.5', 'a.cpp:1', [21.5]],
      ['Temp: nan', 'a.cpp:1', ['nan']],
      ['Temp: offset table loaded', ''],
      ['IP: 192.0.2.1', 'a.cpp:2', ['192.0.2.1']],
    ));

  it('a line that one number explains as well has no link', () =>
    check(['printf("%d.%d\\n", a, b);', 'Serial.println(x, 2);'], ['3.14', '']));

  it('another port does not break a line', () =>
    check(
      ['Serial.print("Modem ");', 'Serial1.println("AT");', 'Serial.println("asked");'],
      ['Modem asked', 'a.cpp:1'],
    ));

  it('a buffer that one function fills and another prints', () =>
    check(
      {
        'a.c':
          'void fill(char *to) { sprintf(to, "battery %d mV", v); }\nvoid f() { fill(b); puts(b); }',
      },
      ['battery 3700 mV', 'a.c:1', [3700]],
    ));

  it("a wrapper that writes to the UART's register", () =>
    check(
      {
        'a.c':
          'void put(char c) { UDR0 = c; }\nvoid say(const char *s) { while (*s) put(*s++); }\nvoid f() {\nsay("hello there\\r\\n");\n}',
      },
      ['hello there', 'a.c:4'],
    ));

  it('a helper that prints only a time is not the place', () =>
    check(
      {
        'a.ino': `void stamp() { Serial.print('['); Serial.print(millis()); Serial.print("] "); }\nvoid f() { stamp();\nSerial.println("Door open"); }`,
      },
      ['[120] Door open', 'a.ino:3'],
    ));

  it('a function with words of its own is no wrapper', () =>
    check(
      {
        'a.c':
          'void join(const char *name) { printf("Joining %s\\n", name); }\nvoid f() { join("shed"); }',
      },
      ['Joining shed', 'a.c:1', ['shed']],
    ));

  it('a macro whose value only the build knows', () =>
    check(
      {
        'a.c':
          '#define Q(x) #x\n#define STR(x) Q(x)\nvoid f() { puts("Buffer of " STR(SIZE));\nputs("Version " VERSION); }',
      },
      ['Buffer of 400', 'a.c:3'],
      ['Version 1.2-rc1', 'a.c:4'],
    ));

  it('a call that is heard again gives each spelling of its values', () =>
    check(
      ['printf("[%4u] t=%.1f id=%02x\\n", a, b, c);'],
      ['[   7] t=1.5 id=0a', 'a.cpp:1', [7, 1.5, 10]],
      ['[1234] t=-20.0 id=ff', 'a.cpp:1', [1234, -20, 255]],
      ['[   8] t=nan id=00', 'a.cpp:1', [8, 'nan', 0]],
      ['[   8] t=1.0 id=0', ''],
    ));

  it('a wrapper with overloads and hundreds of uses', () => {
    const uses = Array.from({ length: 900 }, (_, n) => `say(LOUD, "step ${n} done");`);
    const wrappers = [
      'void say(Level level, T a, U b) { Serial.print("*X: "); Serial.print(a); if (b) { Serial.print(" "); Serial.print(b); } Serial.println(); }',
      'void say(Level level, T text) { say(level, text, ""); }',
      'void say(T a, U b) { say(QUIET, a, b); }',
    ];
    return check({ 'a.cpp': `${wrappers.join(' ')} void f() {\n${uses.join('\n')} }` }, [
      '*X: step 700 done ',
      'a.cpp:702',
    ]);
  });

  it('follows a header that changes', async () => {
    const header = (word: string): string => `#define SAY(x) puts("${word} " x)`;
    const folder = scratchFolder({
      'a.h': header('old'),
      'a.c': '#include "a.h"\nvoid f() { SAY("news"); }',
    });
    const catalog = await loadCatalog({ source: folder });
    const places = (): string[] => decodeLines(catalog, 'old news\nnew news\n').map(placesOf);
    expect(places()).toEqual(['a.c:2', '']);
    writeFileSync(join(folder, 'a.h'), header('new'));
    await new CatalogReader(catalog).readSource(join(folder, 'a.h'), 'a.h');
    expect(places()).toEqual(['', 'a.c:2']);
  });
});

describe('bounds', () => {
  it('a large workspace is parsed as lines call for it, and common words give no link', () => {
    const padding = `/* ${'x'.repeat(330 * 1024)} */`;
    const files: Files = {
      'a.c': `void a() { puts("Init done");\nputs("valve is stuck"); }${padding}`,
      'b.c': `void b() { puts("b"); }${padding.slice(0, 309 * 1024)}*/`,
    };
    const add = (name: string, text: string): string =>
      (files[`sdk/${name}.c`] = `void ${name}() { puts("${text}"); }/*${' '.repeat(2000)}*/`);
    for (let n = 0; n < 12; n++) add(`f${n}`, 'Init done');
    add('twin', 'valve is stuck');
    add('rare', 'radio calibration lost');
    return check(
      files,
      ['radio calibration lost', 'sdk/rare.c:1'],
      ['valve is stuck', 'a.c:2 sdk/twin.c:1'],
      ['Init done', ''],
    );
  });

  it('a line that fits in countless ways ends, and the next one is linked', () =>
    check(
      [
        `printf("a${'%s,'.repeat(40)}!\\n");`,
        'for (;;) { if (x) printf("%s", s); else printf("%d,", n); }',
      ],
      [`a${'1,'.repeat(1500)}`, ''],
      [`a${'word,'.repeat(40)}!`, 'a.cpp:1'],
    ));

  it.each([
    ['open brackets', 'void f() { printf("a" ((( { if ('.repeat(2000)],
    ['deep blocks', `void f() ${'{ if (a) '.repeat(5000)} puts("x"); ${'}'.repeat(5000)}`],
    [
      'a string that doubles',
      `void f() { String s = "a"; ${'s += s; if (x) s += "b";'.repeat(200)} Serial.println(s); }`,
    ],
    ['many optional prints', `void f() { ${'if (a) printf("%d ", a);'.repeat(600)} puts(""); }`],
    [
      'calls that multiply',
      Array.from(
        { length: 16 },
        (_, n) => `void f${n}() { printf("."); ${`f${n + 1}();`.repeat(9)} }`,
      ).join(''),
    ],
  ])('source with %s does not stop other files', (_, text) =>
    check({ 'a.cpp': text, 'b.c': 'void g() { puts("still here"); }' }, ['still here', 'b.c:1']),
  );
});
