import { CommanderError, type Command } from 'commander';
import { withoutControls } from '../log/safe-text';

/** Wrong usage that shows only once a command runs. It exits with 2. */
export class UsageError extends Error {}

/** All but results goes to stderr, where a device's text cannot steer the terminal. */
export function warn(text: string): void {
  process.stderr.write(`${withoutControls(text)}\n`);
}

/** Sets the exit code: 0; 1 when the device or the data failed; 2 for wrong usage. */
export async function runProgram(program: Command): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has had enough.
    if (error.code !== 'EPIPE') warn(`${program.name()}: cannot write: ${error.message}`);
    process.exit(error.code === 'EPIPE' ? 0 : 1);
  });
  for (const command of [program, ...program.commands]) command.exitOverride();
  try {
    await program.parseAsync();
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? 0 : 2;
      return;
    }
    warn(`${program.name()}: ${(error as Error).message}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}
