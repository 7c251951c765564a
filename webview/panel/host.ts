import type { FromPanel } from '../../src/editor/panel/messages';
import { sender } from '../shared/editor';

export const send = sender<FromPanel>();
