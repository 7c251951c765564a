import type { Dialect } from '../../src/rpc/babbler/wire';
import type { Peer } from '../support/replay';

/**
 * A device that reads its input as the library does, for what no recording shows: stray bytes, cut
 * lines, late replies. Text is one byte a character.
 */
export abstract class ModelDevice implements Peer {
  /** The command lines that ran. */
  readonly ran: string[] = [];
  heard = '';
  /** It loses all input, and says nothing, for this long. */
  bootMs = 0;
  greeting = '';
  /** By command name; `say` prints its arguments and any other nothing. */
  readonly delays: Record<string, number> = {};
  private send: (bytes: Uint8Array) => void = () => {};

  connect(send: (bytes: Uint8Array) => void): (bytes: Buffer) => void {
    this.send = send;
    let awake = this.bootMs === 0;
    setTimeout(() => {
      awake = true;
      this.print(this.greeting);
    }, this.bootMs);
    return (bytes) => {
      this.heard += bytes.toString('latin1');
      if (awake) for (const byte of bytes) this.take(String.fromCharCode(byte));
    };
  }

  print(text: string): void {
    this.send(Buffer.from(text, 'latin1'));
  }

  with(changes: Partial<Pick<this, 'bootMs' | 'greeting'>>): this {
    return Object.assign(this, changes);
  }

  protected abstract take(byte: string): void;
}

export interface ShellBuild {
  /** Each of these ends a line; the other of CR and LF is dropped. */
  ends: string;
  /** What the sketch's buffer keeps. */
  keeps: number;
  echo?: boolean;
  prompt?: string;
  printableOnly?: boolean;
  cannotErase?: boolean;
  /** The output for a line, or nothing for one that is no command of the sketch. */
  run(line: string): string | undefined;
  otherwise?(line: string): string;
}

export class LineDevice extends ModelDevice {
  private line = '';
  private freeAt = 0;

  constructor(private readonly build: ShellBuild) {
    super();
  }

  protected take(byte: string): void {
    const { ends, keeps, echo, printableOnly } = this.build;
    if (ends.includes(byte)) return this.finish();
    if (byte === '\b' && echo && !this.build.cannotErase) {
      if (this.line) this.inTurn('\b \b');
      this.line = this.line.slice(0, -1);
    } else if (!(printableOnly ? /[^ -~]/ : /[\r\n]/).test(byte) && this.line.length < keeps) {
      this.line += byte;
      if (echo) this.inTurn(byte);
    }
  }

  private finish(): void {
    const { build } = this;
    const line = this.line.split('\0')[0]!;
    this.line = '';
    if (build.echo) this.inTurn('\r\n');
    const output = build.run(line);
    if (output !== undefined) this.ran.push(line);
    const text = (output ?? build.otherwise?.(line) ?? '') + (build.prompt ?? '');
    this.inTurn(text, this.delays[line.split(' ')[0]!]);
  }

  /** A busy handler holds up all later output. */
  private inTurn(text: string, delayMs = 0): void {
    this.freeAt = Math.max(this.freeAt, performance.now()) + delayMs;
    setTimeout(() => this.print(text), this.freeAt - performance.now());
  }
}

const COMMANDS = ['move', 'say'];

function runWords(line: string, delimiter = ' '): string | undefined {
  const [name = '', ...words] = line.split(delimiter);
  if (!COMMANDS.includes(name)) return undefined;
  return name === 'say' ? `${words.join(' ')}\r\n` : '';
}

export function erriezDevice(build: Partial<ShellBuild> & { bare?: boolean } = {}): LineDevice {
  const otherwise = (line: string): string => {
    const [name] = line.split(' ');
    if (name === 'help') return 'Usage:\r\n  move <mm>   Move\r\n  say <text>  Repeat it\r\n';
    return name ? `Unknown command: ${name}\r\n` : '';
  };
  const stock = { ends: '\n', keeps: 32, printableOnly: true, run: runWords };
  return new LineDevice({ ...stock, ...(!build.bare && { otherwise }), ...build });
}

export function commanderDevice(version: 2 | 3, keeps = version === 2 ? 29 : 40): LineDevice {
  const entry = (name: string): string =>
    version === 2 ? `${name}:\r\n\tDo ${name}.\r\n\r\n` : `${name}: Do ${name}.\r\n`;
  const otherwise = (line: string): string => {
    if (version === 3 && line.includes('|')) {
      return 'The command contains piping but the pipe module is disabled!\r\n';
    }
    const [name] = line.split(/[ ?|]/);
    if (name !== 'help') return `Command '${name}' not found!\r\n`;
    const entries = COMMANDS.map(line === 'help -d' ? entry : (it) => `${it}\r\n`);
    return `---- Available commands ----\r\n\r\n${entries.join('')}`;
  };
  const reader = version === 2 ? { ends: '\n' } : { ends: '\r', echo: true, prompt: '\r\n$: ' };
  return new LineDevice({ ...reader, keeps, run: runWords, otherwise });
}

/** Without `unknown` it is silent. Its prefix `h` fits `help`. */
export function commandHandlerDevice(unknown?: string): LineDevice {
  return new LineDevice({
    ends: '\r\n',
    keeps: 79,
    run: (line) => (line.startsWith('h') ? '' : runWords(line)),
    otherwise: (line) => (line && unknown) ?? '',
  });
}

export class BabblerDevice extends ModelDevice {
  private input = '';
  private busy = false;

  constructor(
    private readonly dialect: Dialect,
    private readonly stock = ['help', 'ping'],
  ) {
    super();
  }

  protected take(byte: string): void {
    if (this.input.length < 64) this.input += byte;
    this.next();
  }

  private next(): void {
    if (this.busy || !this.input) return;
    this.busy = true;
    setTimeout(() => {
      const [request = ''] = this.input.split('\n');
      this.input = this.input.slice(request.length + 1);
      const { words, id } = this.read(request.split('\0')[0]!);
      const reply = this.wrap(words[0] ?? '', id, this.run(words));
      setTimeout(
        () => {
          this.print(reply);
          this.busy = false;
          this.next();
        },
        this.delays[words[0] ?? ''],
      );
    }, 100);
  }

  private read(request: string): { words: string[]; id?: string } {
    if (this.dialect !== 'json') return { words: request.split(' ').filter(Boolean) };
    try {
      const { cmd, params, id } = JSON.parse(request) as {
        cmd: string;
        params: string[];
        id?: string;
      };
      return { words: [cmd, ...params], id };
    } catch {
      return { words: [] };
    }
  }

  private run([name = '', ...words]: string[]): string {
    if (this.stock.includes(name))
      return name === 'ping' ? 'ok' : [...this.stock, ...COMMANDS].join(' ');
    if (!COMMANDS.includes(name)) return 'dontunderstand';
    this.ran.push([name, ...words].join(' '));
    return name === 'say' ? words.join(' ') : '';
  }

  private wrap(name: string, id: string | undefined, text: string): string {
    if (this.dialect === 'plain') return text && `${text}\n`;
    if (this.dialect === 'xml')
      return `<cmd_reply><cmd>${name}</cmd><reply>${text}</reply></cmd_reply>\n`;
    return `{"cmd":"${name}",${id ? `"id":"${id}",` : ''}"reply":"${text}"}\n`;
  }
}
