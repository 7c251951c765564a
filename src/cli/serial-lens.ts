import { Command } from 'commander';
import { version } from '../../package.json';
import { addCatalogCommand } from './catalog-command';
import { addLogCommands } from './log-commands';
import { runProgram } from './program';

const program = new Command('serial-lens')
  .description("Read a board's hashed logs as text, and call its methods.")
  .version(version)
  .showHelpAfterError('(add --help for usage)');
addLogCommands(program);
addCatalogCommand(program);
void runProgram(program);
