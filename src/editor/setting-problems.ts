// The editor underlines a wrong value in settings.json, but hands it to the extension all the same.
import { contributes } from '../../package.json';
import { wantedPrefix } from '../log/annotators/prefixes/loggers';
import { wantedEncoding } from '../log/lines/encoding';

/** As much of JSON Schema as package.json uses. */
interface Schema {
  type?: string;
  enum?: unknown[];
  minimum?: number;
  maximum?: number;
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

const { properties } = contributes.configuration;
const SCHEMAS: Record<string, Schema> = properties;

const TYPES: Record<string, [description: string, holds: (value: unknown) => boolean]> = {
  string: ['text in quotes', (value) => typeof value === 'string'],
  boolean: ['true or false', (value) => typeof value === 'boolean'],
  integer: ['a whole number', Number.isInteger],
  array: ['a list', Array.isArray],
  object: ['an object', (value) => typeof value === 'object' && !!value && !Array.isArray(value)],
};

export const SETTING_NAMES = Object.keys(SCHEMAS).map((key) => key.replace('serialLens.', ''));

/** Does not look into profiles, so that a wrong one spoils no other. */
export function settingProblem(name: string, value: unknown): string | undefined {
  const key = `serialLens.${name}`;
  return problem(SCHEMAS[key] ?? {}, value, key);
}

export function profileProblem(profile: unknown): string | undefined {
  return problem(properties['serialLens.profiles'].additionalProperties, profile, 'profile');
}

function problem(schema: Schema, value: unknown, path: string): string | undefined {
  const isEncoding = path.endsWith('.textEncoding');
  const check = isEncoding ? wantedEncoding : /\.prefixes\[\d+\]$/.test(path) && wantedPrefix;
  const wanted = unmet(schema, value) ?? (check && check(value as string));
  if (wanted) return `${path} must be ${wanted}, not ${JSON.stringify(value)}`;
  const { items, properties = {}, required = [] } = schema;
  const record = value as Record<string, unknown>;
  const missing = required.find((key) => record[key] === undefined);
  if (missing) return `${path}.${missing} is missing`;
  const inner = items
    ? (value as unknown[]).map((item, index) => problem(items, item, `${path}[${index}]`))
    : Object.entries(properties)
        .filter(([key]) => record[key] !== undefined)
        .map(([key, part]) => problem(part, record[key], `${path}.${key}`));
  return inner.find(Boolean);
}

function unmet(schema: Schema, value: unknown): string | undefined {
  const { type = '', enum: choices, minimum, maximum } = schema;
  const [description, holds] = TYPES[type] ?? [];
  if (holds && !holds(value)) return description;
  if (choices && !choices.includes(value)) return `one of ${choices.join(', ')}`;
  if (minimum !== undefined && Number(value) < minimum) return `at least ${minimum}`;
  if (maximum !== undefined && Number(value) > maximum) return `at most ${maximum}`;
  return undefined;
}
