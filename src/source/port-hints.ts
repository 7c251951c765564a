import { fileName } from './paths';
import { CFile } from './c/file';
import { spell } from './c/tokens';

/** What a project file says about the board's port. */
export interface PortHint {
  address?: string;
  baudRate?: number;
  /** The file that says so. */
  path: string;
}

type Found = Omit<PortHint, 'path'>;

export const PROJECT_FILE = /^(?:platformio\.ini|sketch\.(?:ya?ml|json))$/;

/** Throws, naming the cause, for a project file that cannot be read as what its name says. */
export async function findPortHints(path: string, text: string): Promise<PortHint[]> {
  const name = fileName(path);
  let found: Found[];
  if (name === 'platformio.ini') found = inPlatformIo(text);
  else if (name === 'sketch.json') found = inSketchJson(text);
  else if (PROJECT_FILE.test(name)) found = await inSketchYaml(text);
  else found = inSketch(text);
  return found.filter((it) => it.address ?? it.baudRate).map((it) => ({ ...it, path }));
}

function inPlatformIo(text: string): Found[] {
  const sections = readIni(text);
  const lookUp = (section: string, key: string, depth = 0): string | undefined => {
    if (depth > 8) return undefined;
    const own = sections.get(section);
    const parents = [...list(own?.get('extends')).reverse(), ...(section === 'env' ? [] : ['env'])];
    const inherited = (): string | undefined =>
      parents.map((parent) => lookUp(parent, key, depth + 1)).find((it) => it !== undefined);
    return (own?.get(key) ?? inherited())?.replace(
      /\$\{([^.}]+)\.([^}]+)\}/g,
      (whole, other: string, name: string) => lookUp(other, name, depth + 1) ?? whole,
    );
  };
  const preferred = list(sections.get('platformio')?.get('default_envs')).map((it) => `env:${it}`);
  const all = [...sections.keys()].filter((name) => name.startsWith('env:'));
  return [...new Set([...preferred, ...all, 'env'])].map((section) => {
    const port = lookUp(section, 'monitor_port') ?? lookUp(section, 'upload_port');
    // An upload port may be a host for updates over the air; a pattern names no one port.
    const usable = port && /^(?:\/|COM\d|socket:\/\/)[^*?[$]*$/i.test(port);
    return { address: usable ? port : undefined, baudRate: rate(lookUp(section, 'monitor_speed')) };
  });
}

function readIni(text: string): Map<string, Map<string, string>> {
  const sections = new Map<string, Map<string, string>>();
  let section = new Map<string, string>();
  let key = '';
  for (const raw of text.split(/\r\n?|\n/)) {
    const line = raw.replace(/(?:^|\s)[;#].*/, '').trim();
    const heading = /^\[(.+)\]$/.exec(line)?.[1];
    const [, name, value = ''] = /^(\w+)\s*[=:](.*)/.exec(line) ?? [];
    if (heading) sections.set(heading, (section = new Map<string, string>()));
    else if (name) section.set((key = name), value.trim());
    else if (line) section.set(key, `${section.get(key)},${line}`);
  }
  return sections;
}

function list(value = ''): string[] {
  return value.split(/[,\s]+/).filter(Boolean);
}

function inSketchJson(text: string): Found[] {
  const port = field(JSON.parse(text), 'cpu', 'port');
  if (typeof port !== 'string') return [];
  const [, address, query] = /^(?:serial:\/\/)?((?:\/|COM\d)[^?]*)(.*)/i.exec(port) ?? [];
  const baudRate = rate(/baud\w*=(\d+)/.exec(query ?? '')?.[1]);
  return [{ address: address?.replace(/^\/(?=COM\d)/i, ''), baudRate }];
}

async function inSketchYaml(text: string): Promise<Found[]> {
  const sketch: unknown = (await import('yaml')).parse(text.replace(/\r\n?/g, '\n'));
  const profile = field(sketch, 'profiles', String(field(sketch, 'default_profile')));
  const read = (from: unknown, prefix: string): Found => {
    const port = field(from, `${prefix}port`);
    const isSerial = (field(from, `${prefix}protocol`) ?? 'serial') === 'serial';
    return {
      address: typeof port === 'string' && isSerial ? port : undefined,
      baudRate: rate(field(from, `${prefix}port_config`, 'baudrate')),
    };
  };
  return [read(profile, ''), read(sketch, 'default_')];
}

/** `Serial.begin(9600)`, also by way of a constant that the same file defines. */
function inSketch(text: string): Found[] {
  if (!text.includes('Serial')) return [];
  const source = new CFile({ text, encoding: 'utf8' });
  return source.find('begin').flatMap((index) => {
    if (spell(source.tokens.slice(index - 2, index)) !== 'Serial.') return [];
    return [{ baudRate: rate(source.integer(source.callAt(index)?.args[0])) }];
  });
}

function rate(value: unknown): number | undefined {
  return /^[1-9]\d{0,8}$/.test(String(value)) ? Number(value) : undefined;
}

function field(value: unknown, ...path: string[]): unknown {
  return path.reduce((it, key) => (it as Record<string, unknown> | null | undefined)?.[key], value);
}
