import { Dwarf } from './dwarf/dwarf';
import type { Unit } from './dwarf/unit';
import type { ElfFile } from './elf-file';
import { type Frame, Frames } from './frames';
import { remembering } from './lists';
import { type Mention, SourceFiles } from './source-files';
import { CodeSymbols } from './code-symbols';
import { evaluate, parseExpression } from './types/expressions';
import { Globals } from './types/globals';
import { Instances, plainName } from './types/instances';
import type { Place } from './types/locals';
import { Lookup } from './types/lookup';
import type { ValueType } from './types/value-types';
import { UnitCode } from './unit-code';

export type { Frame, Place, ValueType };

/** Of one statement. */
const MAX_LINES = 1000;

/**
 * Answers questions from a file's DWARF, versions 2 to 5. It reads a unit when first asked, so
 * keep it for as long as the file. Each method throws an `ElfError` if it meets damage.
 */
export class DebugInfo {
  private readonly dwarf: Dwarf;
  private readonly symbols: CodeSymbols;
  private readonly frames: Frames;
  private readonly globals: Globals;
  private readonly instances: Instances;
  private readonly mentionsOf: (file: string) => Mention[];
  private readonly codeOf = remembering((unit: Unit) => new UnitCode(unit, this.symbols));

  constructor(elf: ElfFile) {
    this.dwarf = new Dwarf(elf);
    this.symbols = new CodeSymbols(elf);
    this.frames = new Frames(this.dwarf, this.codeOf, this.symbols);
    this.globals = new Globals(this.dwarf);
    this.instances = new Instances(this.codeOf, this.symbols);
    const files = new SourceFiles(this.dwarf);
    this.mentionsOf = remembering((file: string) => files.mentionsOf(file));
  }

  /**
   * The function and line of an instruction, then each call that it was inlined into. Without
   * DWARF there is only a symbol's name; and nothing for an address that is no code. For a return
   * address, ask for the byte before it.
   */
  framesAt(address: number): Frame[] {
    return this.frames.at(address);
  }

  /**
   * The types of expressions, each given as its tokens, in a statement. There is one list for each
   * different outcome, as in two instantiations of a template, and none if the program has no code
   * from that place. A type that could be wrong is `undefined`.
   */
  typesAt(place: Place, expressions: readonly (readonly string[])[]): (ValueType | undefined)[][] {
    const { globals } = this;
    const parsed = expressions.map(parseExpression);
    const endLine = Math.min(Math.max(place.line, place.endLine), place.line + MAX_LINES);
    const outcomes = this.instances
      .at(this.mentionsOf(place.file), place.line, endLine)
      .map((instance) => {
        const lookups = instance.positions.map(
          (position) => new Lookup(globals, { ...place, endLine }, instance, position),
        );
        const found = parsed.map((each) => each && lookups.flatMap((l) => l.variables(each.path)));
        return {
          name: plainName(instance.function.name),
          known: found.filter((variables) => variables?.length).length,
          types: parsed.map((each, at) => each && evaluate(found[at]!, each.steps, globals)),
        };
      });
    // A line can have code of two functions, as with a lambda. The statement's knows its names.
    const most = outcomes.reduce((most, { known }) => Math.max(most, known), 0);
    const names = new Set(outcomes.filter(({ known }) => known === most).map(({ name }) => name));
    const lists = outcomes.filter(({ name }) => names.has(name)).map(({ types }) => types);
    return [...new Map(lists.map((types) => [JSON.stringify(types), types])).values()];
  }
}
