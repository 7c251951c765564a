import { addCommand } from '../commands';
import type { Panel } from '../panel/panel';
import type { Services } from '../services';
import { addCallCommand } from './call-command';
import { Calls } from './calls';
import { provideCodeLenses } from './code-lenses';
import { Discoveries } from './discoveries';
import { addDiscoveryCommands } from './discovery-commands';
import type { Target } from './messages';
import { Registrations } from './registrations';
import { addRunSelection } from './run-selection';
import { Sidebar } from './sidebar';

export function registerMethods(services: Services, panel: Panel): Sidebar {
  const calls = new Calls(services);
  const registrations = new Registrations(services);
  const discoveries = new Discoveries(services, registrations);
  const sidebar = new Sidebar(services, { calls, discoveries, registrations, panel });
  provideCodeLenses(services, registrations, calls);
  addDiscoveryCommands(services, discoveries, () => sidebar.visible);
  addCallCommand(services, calls);
  addRunSelection(services);
  addCommand(services, 'revealMember', (target) => sidebar.reveal(target as Target));
  return sidebar;
}
