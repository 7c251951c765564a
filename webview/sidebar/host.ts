import type { FromSidebar } from '../../src/editor/methods/messages';
import { sender } from '../shared/editor';

export const send = sender<FromSidebar>();
