import type { Crash, CrashFrame } from '../../events';

/** They only report a failure that their caller has found. */
const REPORTER =
  /^_*(?:abort|assert(?:_func|_fail|_failed|_post_action)?|panic_abort|esp_system_abort|esp_error_check_failed|stack_chk_fail|panic_func|raise_exception|mbed_(?:error|assert_internal|fault_handler)|cm_backtrace_assert|rust_begin_unwind|core::panicking::\w+)(?:$|\(|::h)/;

export interface Culprit {
  path: string;
  line: number;
  /** The cause, and how the line bears on it. */
  text: string;
  guess: boolean;
}

/** The innermost line of the user's own code. `ownPath` gives nothing for another's file. */
export function findCulprit(
  { cause, frames }: Crash,
  ownPath: (file: string) => string | undefined,
): Culprit | undefined {
  const causes = frames.filter((frame) => !REPORTER.test(frame.function ?? ''));
  for (const [index, { file, line, guess = false }] of causes.entries()) {
    const path = file && ownPath(file);
    if (!path || !line) continue;
    return { path, line, guess, text: cause + (index > 0 ? calledFromHere(causes[0]) : '') };
  }
  return undefined;
}

function calledFromHere(inner: CrashFrame | undefined): string {
  return inner?.function && !inner.guess ? `, in ${inner.function}, which this line led to` : '';
}
