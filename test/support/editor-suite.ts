import { afterEach } from 'vitest';
import type { Editor } from './editor';

/** Leaves a picture in test-results of each test of this file that fails. */
export function pictureFailures(editor: () => Editor | undefined): void {
  afterEach(async ({ task }) => {
    const name = `failed-${task.name.replace(/\W+/g, '-').slice(0, 40)}`;
    if (task.result?.state === 'fail') await editor()?.screenshot(name);
  });
}
