import type { Descriptor } from '../../src/log/descriptor';
import { BuildOutput } from '../../src/log/harvest/build-output';
import { Harvester } from '../../src/log/harvest/harvester';

/** The descriptors in a build's output, without any source. */
export function fromOutput(output: string | Buffer): Descriptor[] {
  return new Harvester().fromPragmas(new BuildOutput().end(Buffer.from(output).toString('latin1')));
}
