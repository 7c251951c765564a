/** `json` takes and gives JSON. The others take plain words. */
export type Dialect = 'plain' | 'json' | 'json-out' | 'xml';

/** From the answer to a plain request. */
export function dialectOf(reply: string): Dialect {
  if (reply.includes('{"cmd":"","reply":"dontunderstand"}')) return 'json';
  if (/\{"cmd":"[^]*"\}\n/.test(reply)) return 'json-out';
  return reply.includes('<cmd_reply>') ? 'xml' : 'plain';
}
