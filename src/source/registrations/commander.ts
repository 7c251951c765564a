import type { CFile } from '../c/file';
import { placeOf, spell } from '../c/tokens';
import { method } from './handlers';
import type { Registration, Scanner } from './model';

const VERSION_2 = ['apiElement', 'apiElement_P'];
const VERSION_3 = ['systemCommand', 'systemCommandWithHelp', 'systemCommand_P'];

/** A stock macro spells its command in capitals. These are the names that are not all lower case. */
const MIXED_CASE_NAMES = [
  'analogRead',
  'configTime',
  'dateTime',
  'digitalRead',
  'digitalWrite',
  'pinMode',
  'wifiScan',
  'wifiStat',
];

/** `apiElement("vent", "Open the vent.", onVent)`, and its kin in every version. */
export const commanderScanner: Scanner<CFile> = {
  protocol: 'commander',
  sign: /Commander|apiElement|API_(?:t\b|ELEMENT_)|systemCommand|create_command_data/i,
  scan(source) {
    const registrations = [...entries(source), ...stockEntries(source), ...cEntries(source)];
    const version = source.mentions(...VERSION_3) ? '3' : source.mentions(...VERSION_2) && '2';
    return {
      used:
        source.includes('Commander-API.hpp') ||
        source.mentions('API_t', 'systemCommand_t', 'create_command_data'),
      registrations: registrations.sort((a, b) => a.place.start - b.place.start),
      setup: { variant: version || undefined, limit: bufferLimit(source) },
    };
  },
};

function entries(source: CFile): Registration[] {
  return source.calls(...VERSION_2, ...VERSION_3).flatMap(({ name: macro, args, place }) => {
    const [name, doc, handler] = macro.endsWith('_P') ? args.slice(1) : args;
    const description = source.text(doc)?.replaceAll('\r\n', '\n');
    return handler ? method(source.text(name), place, handler, description) : [];
  });
}

function stockEntries(source: CFile): Registration[] {
  return source.tokens.flatMap((token) => {
    const capitals = /^API_ELEMENT_(?:P_)?([A-Z]+)$/.exec(token.text)?.[1];
    if (!capitals) return [];
    const name = MIXED_CASE_NAMES.find((it) => it.toUpperCase() === capitals);
    return method(name ?? capitals.toLowerCase(), placeOf([token]));
  });
}

/** Before version 2 the library was C, and its names were bare. */
function cEntries(source: CFile): Registration[] {
  const docs = new Map(
    source.calls('create_command_data').map(({ args }) => [spell(args[0]), source.text(args[1])]),
  );
  return source.calls('add_command').flatMap(({ args, place }) => {
    const name = spell(args[0]);
    return docs.has(name) ? method(name, place, args[1], docs.get(name)) : [];
  });
}

/** The sketch owns the buffer that it hands to the library. */
function bufferLimit(source: CFile): number | undefined {
  if (!source.mentions('Commander')) return undefined;
  const limits = source.calls('update', 'execute').flatMap(({ name, args }) => {
    // A call without a stream runs a line that the sketch made up itself.
    if (args.length < 2) return [];
    const size = name === 'update' ? source.integer(args[1]) : undefined;
    return size && size > 1 ? size - 1 : (source.capacity(args[0]) ?? []);
  });
  return limits.sort((a, b) => a - b)[0];
}
