import type { ElfFile, ElfSymbol } from './elf-file';

/** Names that mark a kind of content, such as Arm's `$t`, or a place inside a function. */
const NO_FUNCTION = /^(\$|\.L|$)/;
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
    const around: ElfSymbol[] = [];
    const labels: ElfSymbol[] = [];
    let lastEnd = 0;
    for (const symbol of this.elf.symbols()) {
      const { section, size, kind } = symbol;
      const start = this.startOf(symbol);
      if (!section?.executable || start > address || kind === 'section') continue;
      if (address < section.address || address >= section.address + section.size) continue;
      if (size === 0) labels.push(symbol);
      else if (address < start + size) around.push(symbol);
      else lastEnd = Math.max(lastEnd, start + size);
    }
    const found = around.length > 0 ? around : labels.filter((l) => this.startOf(l) >= lastEnd);
    const rank = ({ binding }: ElfSymbol): number => BINDINGS.indexOf(binding);
    return found
      .sort((a, b) => this.startOf(b) - this.startOf(a) || rank(a) - rank(b))
      .find(({ kind, name }) => kind !== 'object' && !NO_FUNCTION.test(name))?.name;
  }

  get functionsAtZero(): ElfSymbol[] {
    return (this.atZero ??= this.elf
      .symbols()
      .filter((each) => each.kind === 'function' && each.section && this.startOf(each) === 0));
  }

  hasFunction(name: string): boolean {
    this.knownNames ??= new Set(
      this.elf.symbols().flatMap((each) => (each.kind === 'function' ? each.name : [])),
    );
    return this.knownNames.has(name);
  }

  /** Arm marks Thumb code in the lowest bit. */
  private startOf({ address, kind }: ElfSymbol): number {
    return this.elf.machine === 'arm' && kind === 'function' ? address - (address % 2) : address;
  }
}
