import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { spell } from '../../src/source/c/tokens';
import { findLogCalls, type LogCall } from '../../src/source/log-calls';

function callsIn(text: string, ...headers: string[]): LogCall[] {
  const file = (text: string) => ({ text, encoding: 'utf8' as const });
  return findLogCalls(file(text), ['say', 'warn'], headers.map(file));
}

/** `line: format | argument type, …` */
function summary({ line, format, args, types, inMacro }: LogCall): string {
  const text = format.map((it) => (typeof it === 'string' ? it : `<${it.macro}>`)).join('');
  const typed = args.map((it, index) => `${spell(it)} ${types[index] ?? '?'}`).join(', ');
  return `${line}${inMacro ? ' in macro' : ''}: ${text}${typed && ` | ${typed}`}`;
}

const CALLS: Record<string, [source: string, calls: string[], ...headers: string[]]> = {
  '#if 0': ['#if 0\nsay("a");\n#endif\nsay("b");', ['4: b']],
  '#if 1 and its #else': [
    '#if 1\nsay("a");\n#elif B\nsay("b");\n#else\nsay("c");\n#endif',
    ['2: a'],
  ],
  'conditions inside #if 0': [
    '#if (0) && A\n#if 1\nsay("a");\n#else\nsay("b");\n#endif\n#else\nsay("c");\n#endif',
    ['8: c'],
  ],
  'every branch of another condition': [
    '#if 0 || A\nsay("a");\n#else\nsay("b");\n#endif',
    ['2: a', '4: b'],
  ],
  'branches that each open a block': [
    '#if A\nvoid f(char v) { say("a", v);\n#else\nvoid f(long v) { say("b", v);\n#endif\nsay("c", v); }',
    ['2: a | v char', '4: b | v long', '6: c | v ?'],
  ],
  'an #if among the arguments': [
    'char a; long b; say("x",\n#if A\na,\n#endif\nb);',
    ['1: x | a ?, b ?'],
  ],
  'a variadic wrapper': [
    '#define LOG(...) say(__VA_ARGS__)\nint id; char name[8];\nLOG("%d %s", id, name);\nLOG("hi");',
    ['3: %d %s | id int, name char[8]', '4: hi'],
  ],
  'nested wrappers of a header': [
    'short n;\nLOGV("n %d", n);',
    ['2: [x] n %d | n short'],
    '#define LOG(...) say(__VA_ARGS__)',
    '#define LOGV(fmt, v) do { LOG("[x] " fmt, v); } while (0)',
  ],
  'the ways to leave out a comma': [
    `#define A(f, ...) say(f, ##__VA_ARGS__)
     #define B(f, rest...) say(f, ## rest)
     #define C(f, ...) say(f __VA_OPT__(,) __VA_ARGS__)
     long n; A("a"); A("a", n); B("b", n, n); C("c"); C("c", n);`,
    ['4: a', '4: a | n long', '4: b | n long, n long', '4: c', '4: c | n long'],
  ],
  'another name for a macro': [
    '#define P say\n#define L(f) P(f "!")\n#define M L\nP("a");\nM("b");',
    ['4: a', '5: b!'],
  ],
  'a wrapper chosen by the number of arguments': [
    `#define PICK(a, b, name, ...) name
     #define L1(f) say(f)
     #define L2(f, v) warn(f "=%d", v)
     #define L(...) PICK(__VA_ARGS__, L2, L1)(__VA_ARGS__)
     char c; L("a"); L("b", c);`,
    ['5: a', '5: b=%d | c char'],
  ],
  '# and ##': [
    `#define TEXT(x) #x
     #define VALUE(x) TEXT(x)
     #define N 4
     #define SHOW(v) say(#v " " VALUE(N) VALUE(__LINE__), raw_##v)
     long raw_t; SHOW(t); say(TEXT(a + b[0]));`,
    ['5: t 4<__LINE__> | raw_t long', '5: a + b[0]'],
  ],
  'a wrapper that a build may turn off': [
    '#ifdef DEBUG\n#define LOG(...) say(__VA_ARGS__)\n#else\n#define LOG(...)\n#endif\nLOG("a");',
    ['6: a'],
  ],
  'a wrapper with two forms': [
    '#if A\n#define LOG(f) say("1" f)\n#else\n#define LOG(f) say("2" f)\n#endif\nLOG("a");',
    ['6: 1a', '6: 2a'],
  ],
  'a call that is an argument': ['#define TWICE(x) x; x\nTWICE(\nsay("a"));', ['3: a']],
  'a wrapper that only other files use': [
    '#define TAG "t "\n#define BOOT() say(TAG "boot")',
    ['2 in macro: t boot'],
  ],
  'the definition of the log macro itself': ['say("a");', ['1: a'], '#define say(...) put(0)'],
  'a macro for a variable': [
    'struct { short t; } now;\n#define TEMP now.t\nsay("", TEMP);',
    ['3:  | now.t short'],
  ],
  'a macro with two meanings': [
    'char v;\n#if A\n#define v a\n#define T "a"\n#else\n#define v b\n#define T "b"\n#endif\nsay(T, v);',
    ['9: <T> | v ?'],
  ],
  'a macro that is defined again': [
    '#ifndef H\n#define T "a"\nsay(T);\n#undef T\nsay(T);\n#define T "b"\nsay(T);\n#endif',
    ['3: a', '5: <T>', '7: b'],
  ],
  'a macro that names itself': [
    '#define v v\n#define f(x) f(x)\nsay("", v, f(1));',
    ['3:  | v ?, f(1) ?'],
  ],
};

it.each(Object.entries(CALLS))('finds calls with %s', (_, [source, calls, ...headers]) => {
  for (const lineEnd of ['\n', '\r\n', '\r']) {
    expect(callsIn(source.replaceAll('\n', lineEnd), ...headers).map(summary)).toEqual(calls);
  }
});

it("gives a wrapper's call the place of its use", () => {
  const text = '#define IN(f) say(f)\n#define OUT(f) IN(f)\nx(); OUT(\n"a"); y();';
  const [call] = callsIn(text);
  expect(call).toMatchObject({ macro: 'say', line: 3, endLine: 4 });
  expect(text.slice(call!.start, call!.end)).toBe('OUT(\n"a")');
});

/** `@(…)` is a log call with these arguments. */
const TYPES: [source: string, types: string][] = [
  // Members
  [
    'char a; long b; struct S { void f(); short a = 1; }; void S::f() { @(a, b, this->a); }',
    'short long ?',
  ],
  ['char a; class S { void f() { @(a); } short a; };', 'short'],
  ['char a; struct B { long a; }; struct S : public B { S(); }; S::S() { @(a); }', 'long'],
  ['char a; struct S : Unread { short b; void f() { @(a, b); } };', '? short'],
  ['char a; void Unread::f(long b) { uint8_t c; @(a, b, c); }', '? long uint8_t'],
  [
    'char a; struct S { long a; }; S::~S() { @(a); } bool S::operator==(S o) { @(a, o.a); }',
    'long long long',
  ],
  ['char a, b; struct S { long a; }; S::S(short b) : a{0}, c(a * b) { @(a, b); }', 'long short'],
  ['char a; struct S { long a; }; void n::S::f() const LOCKS(m) { @(a); }', 'long'],
  ['char a; struct S { union { long a; }; void f() { @(a); } };', 'long'],
  [
    'namespace m { struct S { char a; }; } namespace n { struct S { long a; }; } n::S s; S t; @(s.a, t.a);',
    '? ?',
  ],
  ['namespace m { char a; } namespace n { long a; } @(a, m::a);', '? ?'],
  [
    'struct S { char a; }; struct S s = { 1 }, *p; struct S f(long n) { @(s.a, p->a, n); }',
    'char char long',
  ],
  [
    'typedef struct PACKED { char a; } A; typedef struct PACKED { long a; } B; B b; @(b.a);',
    'long',
  ],
  ['struct S { char a; S *operator->(); } s; @(s->a, s[0].a, *s);', '? ? ?'],
  // Qualifiers and attributes
  [
    '__IO uint8_t a; static RTC_DATA_ATTR unsigned short b; xdata char c; @(a, b, c);',
    'uint8_t unsigned short char',
  ],
  ['#define __IO volatile\n#define U unsigned\n__IO U char a; @(a);', 'unsigned char'],
  ['char __attribute__((aligned(4))) a = 1; long b __attribute__((unused)); @(a, b);', 'char long'],
  [
    '[[maybe_unused]] alignas(4) char a; long b SECTION(".x") = 1; SECTION(".x") short c; @(a, b, c);',
    'char long short',
  ],
  ['char a, BB; void f() { unsigned UNREAD a; long UNREAD BB; @(a, BB); }', '? ?'],
  ['std::uint8_t a; uint16_t byte; @(a, (a), byte);', 'uint8_t uint8_t uint16_t'],
  // Scopes
  ['long i; void f() { for (char i = 0; i < 3; i++) @(i); @(i); }', 'char long'],
  ['long i; void f() { for (char i;;) if (i) { @(i); } else @(i); @(i); }', 'char char long'],
  ['long i; void f() { if (x) for (char i : all) g(); else @(i); }', 'long'],
  ['long a; void f() { @(a); char a; { short a; @(a); } @(a); }', 'long short char'],
  [
    'long a; void f() { if (char a = g()) @(a); if (x * a == 1) @(a); x ? y * a : 0; }',
    'char long',
  ],
  ['long a; void f() { switch (x) { case 1: char a; @(a); } }', 'char'],
  ['long a, b; void f() { run(x * b, [&](char a) { @(a); }, 1); @(a); }', 'char long'],
  ['long a; void f() { auto g = [a = 1]() { @(a); }; REPEAT(a) { @(a); } }', '? ?'],
  ['char a; void f() { long n = g(1, a, &(struct S){ 2 }); @(a, n); }', 'char long'],
  ['long b; void f() { char a[] = { 1 }, b; @(a, b); }', '[] char'],
  ['#if A\nchar a;\n#else\nlong a;\n#endif\n#if 0\nchar b;\n#endif\nlong b; @(a, b);', '? long'],
  // What has no type here still hides an outer variable.
  ['char a, b, c; void f() { auto a = 1; decltype(a) b; Unread c(1); @(a, b, c); }', '? ? ?'],
  ['char a, b; void f() { std::array<char, 3> a, b; @(a, b, a[0]); }', '? ? ?'],
  [
    'char a, b, c; void f() { auto [a, x] = g(); void (*b)(int); using n::c; @(a, b, c); }',
    '? ? ?',
  ],
  ['typedef char T; template <class T> struct S { T a; void f() { T b; @(b); } };', '?'],
  ['char a; template <typename T> void f(T a, short b) { @(a, b); }', '? short'],
  // Pointers and arrays
  [
    'const char *s, t[] = "ab", u[N], v[(0x10u)]; Unread *p; @(s, *s, t, u, v, p, *p);',
    '* char char[3] [] char[16] * ?',
  ],
  [
    'typedef char Id[4]; void f(char a[8], Id b, Id &c) { @(a, b, c, "a" "b"); }',
    '* * char[4] char[3]',
  ],
  ['char a; @(a + 1, &a, -a, (long)a, f(a), 1);', '? ? ? ? ? ?'],
];

it.each(TYPES)('gives the right type or none in %j', (source, types) => {
  const calls = callsIn(source.replaceAll('@(', 'say("", '));
  expect(calls.flatMap((call) => call.types.map((it) => it ?? '?')).join(' ')).toBe(types);
});

describe('broken text', () => {
  it('gives places inside the file, wherever it is being edited', () => {
    const sources = [...Object.values(CALLS), ...TYPES].map(([it]) => it.replaceAll('@', 'say'));
    const typed = fc.constantFrom('', '##', ...'"(){}[]<>,;:#\\\n');
    const edits = [fc.constantFrom(...sources), fc.nat(), fc.nat(20), typed] as const;
    const property = fc.property(...edits, (source, seed, gone, added) => {
      const at = seed % source.length;
      const text = source.slice(0, at) + added + source.slice(at + gone);
      for (const { start, end } of callsIn(text)) {
        expect(Math.max(start, end)).toBeLessThanOrEqual(text.length);
      }
    });
    fc.assert(property, { seed: 5, numRuns: 3000 });
  });

  const doubling = (body: (next: string) => string): string =>
    Array.from({ length: 50 }, (_, n) => `#define M${n}(x) ${body(`M${n + 1}`)}\n`).join('');

  // Work that grows faster than the text would outlast the test's limit.
  it.each([
    ['macros that double their uses', `${doubling((it) => `${it}(x) ${it}(x)`)}M0(a);`],
    ['macros that double an argument', `${doubling((it) => `${it}(x x)`)}M0(a);`],
    ['macros that double a name', `${doubling((it) => `${it}(x##x)`)}M0(a);`],
    ['a macro that calls its argument', '#define F(x) x(x)\nF(F);'],
    ['open macro calls', `#define F(x) x\n${'F('.repeat(50_000)}`],
    ['open blocks', 'if (a) { char a; '.repeat(20_000)],
    ['a class that is its own base', 'struct S : S, S { void f() { g(a); b c; } };'],
  ])('is read to its end after %s', (_, text) => {
    expect(callsIn(`${text};\nsay("end", a);`).at(-1)?.format).toEqual(['end']);
  });
});
