import { renameSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';

/** The default export of each `*.host.ts` here: its tests by name, which run in order. */
export type HostTests = Record<string, () => void | Promise<void>>;

export interface HostResult {
  file: string;
  name: string;
  failure?: string;
}

/** Runs inside the extension host, and leaves the results in the file `report`. */
export async function runSuite(
  files: Record<string, () => Promise<{ default: HostTests }>>,
  report: string,
): Promise<void> {
  const results: HostResult[] = [];
  for (const [file, load] of Object.entries(files)) {
    const tests = await load().then(
      (module) => module.default,
      (error: Error): HostTests => ({ loads: () => Promise.reject(error) }),
    );
    for (const [name, test] of Object.entries(tests)) {
      try {
        await test();
        results.push({ file, name });
      } catch (error) {
        results.push({ file, name, failure: inspect(error) });
      }
    }
  }
  writeFileSync(`${report}.part`, JSON.stringify(results));
  renameSync(`${report}.part`, report);
}
