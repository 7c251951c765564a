import { join } from 'node:path';
import { fileName } from '../../source/paths';
import { findPortHints, PROJECT_FILE, type PortHint } from '../../source/port-hints';
import { listFiles, readSource } from '../../source/source-files';
import { workspaceFolders } from '../workspace';

const SKETCH = /\.(?:ino|cpp)$/;
/** The nearest files are the project's own. */
const MAX_FILES = 200;

/** The ports and baud rates that the workspace names, those of project files first. */
export async function readProjectHints(warn: (text: string) => void): Promise<PortHint[]> {
  const hints: PortHint[] = [];
  const wanted = new RegExp(`${PROJECT_FILE.source}|${SKETCH.source}`);
  for (const folder of workspaceFolders()) {
    const { files } = await listFiles(folder, wanted).catch(() => ({ files: [] }));
    for (const file of files.filter((it) => !/(?:^|\/)examples\//.test(it)).slice(0, MAX_FILES)) {
      const content = await readSource(join(folder, file));
      try {
        if (content) hints.push(...(await findPortHints(file, content.text)));
      } catch (error) {
        warn(`${file} was passed over: ${(error as Error).message}`);
      }
    }
  }
  const rank = ({ path }: PortHint): number => (PROJECT_FILE.test(fileName(path)) ? 0 : 1);
  return hints.sort((a, b) => rank(a) - rank(b));
}
