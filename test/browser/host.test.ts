import { beforeAll, expect, test } from 'vitest';
import type { HostResult } from '../host/suite';
import { HOST_FILES, runHostSuite } from '../support/editor-host';

// HOST_TESTS=name runs only the files whose name contains it.
const files = HOST_FILES.filter((file) => file.includes(process.env.HOST_TESTS ?? ''));
let results: HostResult[];

beforeAll(async () => {
  results = await runHostSuite(files);
});

test.each(files)('in the extension host: %s', (file) => {
  const own = results.filter((result) => result.file === file);
  expect(own).not.toHaveLength(0);
  for (const { name, failure } of own) expect.soft(failure, name).toBeUndefined();
});
