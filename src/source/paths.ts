/* A compiler's paths may be from another folder or another system, so they are matched by their end. */

export function fileName(path: string): string {
  return path.slice(Math.max(path.lastIndexOf('/'), path.lastIndexOf('\\')) + 1);
}

/** Zephyr has the compiler put a variable's name in place of the folder that a path starts in. */
export function withoutRootName(path: string): string {
  return path.replace(/^(?:CMAKE_SOURCE_DIR|ZEPHYR_BASE|WEST_TOPDIR)[\\/]/, '');
}

/** How many names, counted from the end, two paths share. */
export function tailLength(a: string, b: string): number {
  const [left, right] = [a.split(/[\\/]/).reverse(), b.split(/[\\/]/).reverse()];
  const differs = left.findIndex((name, index) => name !== right[index]);
  return differs < 0 ? left.length : differs;
}

/** Whether one path is the end of the other, as `src/a.c` is of `../fw/src/a.c`. */
export function isSameFile(a: string, b: string): boolean {
  const depth = (path: string): number =>
    withoutRootName(path)
      .replace(/^(?:.*[\\/])?\.\.?[\\/]/, '')
      .split(/[\\/]/).length;
  return a === b || tailLength(a, b) >= Math.min(depth(a), depth(b));
}
