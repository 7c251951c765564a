import { ElfError, type ElfFile, type ElfSymbol } from './elf-file';

/** Names that mark a kind of content, such as Arm's `$t`, or a place inside a function. */
const NO_FUNCTION = /^(\$|\.L|$)/;
/** A label further back says little about an address. */
const MAX_LABEL_DISTANCE = 2048;
const BINDINGS = ['global', 'weak', 'local'];

const COPY_SUFFIX = /[.$](constprop|isra|part|cold|lto_priv|localalias|llvm)\b.*/;

/** A compiler names its specialised copy of a function like `send.constprop.0`. */
export function withoutCopySuffix(name: string): string {
  return name.replace(COPY_SUFFIX, '');
}

/** The symbols that name code. */
export class CodeSymbols {
  private knownNames?: Set<string>;
  private atZero?: ElfSymbol[];

  constructor(private readonly elf: ElfFile) {}

  /** The function around an address, or else the label before it, as in assembly. */
  nameAt(address: number): string | undefined {
    return this.nameWithin(address, 0) ?? this.nameWithin(address, MAX_LABEL_DISTANCE);
  }

  private nameWithin(address: number, distance: number): string | undefined {
    // One byte more, for Thumb's mark.
    const near = this.elf.symbols(address - distance, address + 1).filter((symbol) => {
      const { section } = symbol;
      if (!section?.executable || this.startOf(symbol) > address) return false;
      return address >= section.address && address < section.address + section.size;
    });
    const endOf = (symbol: ElfSymbol): number => this.startOf(symbol) + symbol.size;
    const around = near.filter((symbol) => address < endOf(symbol));
    const lastEnd = near.reduce((end, each) => Math.max(end, each.size > 0 ? endOf(each) : 0), 0);
    const labels = near.filter(({ address, size }) => size === 0 && address >= lastEnd);
    return (around.length > 0 ? around : labels)
      .sort((a, b) => this.startOf(b) - this.startOf(a) || rank(a) - rank(b))
      .find(({ kind, name }) => kind !== 'object' && !NO_FUNCTION.test(name))?.name;
  }

  get functionsAtZero(): ElfSymbol[] {
    return (this.atZero ??= this.elf
      .symbols(0, 1)
      .filter((each) => each.kind === 'function' && each.section && this.startOf(each) === 0));
  }

  hasFunction(name: string): boolean {
    return (this.knownNames ??= this.readNames()).has(name);
  }

  private readNames(): Set<string> {
    const names = new Set<string>();
    // Names can share their ends, but only damage makes them much longer than the file.
    let room = 4 * this.elf.bytes.length;
    for (const symbol of this.elf.symbols()) {
      const name = symbol.kind === 'function' ? symbol.name : '';
      if ((room -= name.length) < 0) throw new ElfError();
      names.add(withoutCopySuffix(name));
    }
    return names;
  }

  /** Arm marks Thumb code in the lowest bit. */
  private startOf({ address, kind }: ElfSymbol): number {
    return this.elf.machine === 'arm' && kind === 'function' ? address - (address % 2) : address;
  }
}

function rank({ binding }: ElfSymbol): number {
  return BINDINGS.indexOf(binding);
}
