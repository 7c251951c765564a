import { element } from '../shared/dom';

export const liveRegion = element('div', { class: 'screen-reader-only', role: 'status' });

/** Has a screen reader say this. */
export function announce(text: string): void {
  liveRegion.textContent = text;
}
