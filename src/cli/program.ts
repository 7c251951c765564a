import { Command, CommanderError, type ParseOptionsResult } from 'commander';
import { withoutControls } from '../log/safe-text';
import { ConnectionError } from '../transport/errors';

/** Wrong usage that shows only once a command runs. It exits with 2. */
export class UsageError extends Error {}

const NEGATIVE_NUMBER = /^-(\.?\d|inf(inity)?$)/i;
/** No real argument can hold it. */
const MARK = '\0';

/** A command line on which a negative number is an argument, not an option. */
export class Program extends Command {
  override createCommand(name?: string): Command {
    return new Program(name);
  }

  override parseOptions(words: string[]): ParseOptionsResult {
    const takesValue = (flag: string | undefined): boolean =>
      this.options.some((it) => it.required && flag && [it.long, it.short].includes(flag));
    const { operands, unknown } = super.parseOptions(
      words.map((word, index) =>
        NEGATIVE_NUMBER.test(word) && !takesValue(words[index - 1]) ? MARK + word : word,
      ),
    );
    const unmark = (word: string): string => word.replace(MARK, '');
    return { operands: operands.map(unmark), unknown: unknown.map(unmark) };
  }
}

/** All but results goes to stderr, where a device's text cannot steer the terminal. */
export function warn(text: string): void {
  process.stderr.write(`${withoutControls(text)}\n`);
}

/** Resolves when the reader can take more. */
export async function print(text: string): Promise<void> {
  if (text === '' || process.stdout.write(text)) return;
  await new Promise((resolve) => process.stdout.once('drain', resolve));
}

/** 1 when the device or the data failed; 2 for wrong usage. */
function usualExitCode(error: Error): number {
  const invalid = error instanceof ConnectionError && error.kind === 'invalid';
  return invalid || error instanceof UsageError ? 2 : 1;
}

export async function runProgram(program: Command, exitCode = usualExitCode): Promise<void> {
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
    warn(`${program.name()}: error: ${(error as Error).message}`);
    process.exitCode = exitCode(error as Error);
  }
}
