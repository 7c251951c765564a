import { version } from '../../package.json';
import { addCallCommands } from './call-commands';
import { addCatalogCommand } from './catalog-command';
import { addLogCommands } from './log-commands';
import { addPortsCommand } from './ports-command';
import { Program, runProgram } from './program';

const program = new Program('serial-lens')
  .description("Read a board's hashed logs as text, and call its methods.")
  .version(version)
  .showHelpAfterError('(add --help for usage)');
addPortsCommand(program);
addLogCommands(program);
addCatalogCommand(program);
addCallCommands(program);
void runProgram(program);
