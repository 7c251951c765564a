import type { CFile } from '../c/file';
import { placeOf, spell, type Place, type Token } from '../c/tokens';
import { bracedFields, method } from './handlers';
import type { Reference, Registration, Scanner } from './model';

/** `BABBLER_COMMANDS[] = { CMD_HELP, CMD_VENT, { "lamp", &onLamp } }`, with docs from the manuals. */
export const babblerScanner: Scanner<CFile> = {
  protocol: 'babbler',
  sign: /babbler|handle_(?:input|command)_/i,
  scan(source) {
    const register = ([name, handler]: Token[][], place: Place): Registration[] =>
      method(source.text(name), place, handler);
    const commands = source.initialised('babbler_cmd_t');
    const entries = commands.flatMap(({ isArray, items }) => (isArray ? items : []));
    const single = commands.filter(({ isArray }) => !isArray);
    return {
      used: source.includes('babbler.h') || entries.length > 0,
      registrations: entries.flatMap((entry) =>
        register(bracedFields(entry) ?? [], placeOf(entry)),
      ),
      spelledOut: new Map(single.map(({ name, items, place }) => [name, register(items, place)])),
      references: entries.filter((entry) => !bracedFields(entry)).map(refer),
      docs: summaries(source),
      setup: { variant: dialect(source), limit: bufferLimit(source) },
    };
  },
};

function refer(entry: Token[]): Reference {
  const symbol = spell(entry);
  return {
    symbol,
    place: placeOf(entry),
    stockName: /^CMD_(\w+)$/.exec(symbol)?.[1]?.toLowerCase(),
  };
}

function summaries(source: CFile): Map<string, string> {
  const manuals = source
    .initialised('babbler_man_t')
    .flatMap(({ isArray, items }) =>
      isArray ? items.map((it) => bracedFields(it) ?? []) : [items],
    );
  return new Map(
    manuals.map(([name, summary]) => [source.text(name) ?? '', source.text(summary) ?? '']),
  );
}

/** Only the form of the requests matters: a reply shows its own wrapping. */
function dialect(source: CFile): string | undefined {
  const json = source.mentions('handle_input_json', 'handle_command_json');
  const plain = source.mentions('handle_input_simple', 'handle_command_simple');
  if (json === plain) return undefined;
  return json ? 'json' : 'plain';
}

/** The read buffer must keep room for a terminating zero. */
function bufferLimit(source: CFile): number | undefined {
  const size = source.integer(source.calls('babbler_serial_setup')[0]?.args[1]);
  return size && size > 1 ? size - 1 : undefined;
}
