import { readInteger } from '../arguments';
import { CallError } from '../errors';
import type { Exchange } from '../exchange';
import type { Member, Method, Value, Variable } from '../model';
import type { Client, ClientContext, Protocol, ProtocolOptions } from '../protocol';
import { decodeText } from '../scalars';
import { sameShape } from '../signature';
import { Board, SERIAL_LIMIT } from './board';
import { BASE_TABLE, methodOf, PACKAGE_NAME_CODE, type CommandTable } from './commands';
import { detection } from './detection';
import { MessageField, readFields } from './fields';
import { encodeCode } from './payload';
import { Port } from './port';
import { isTableFile } from './table-files';
import { doubtAbout, PROJECT_FILE, readTables, tableFor } from './tables';

export const baseNodeRpc: Protocol = {
  id: 'base-node-rpc',
  title: 'base-node-rpc',
  baudRate: 115200,
  projectFilePattern: PROJECT_FILE,
  boards: {
    title: 'Reach boards on I2C',
    prompt: "Their addresses, such as 33, 0x22. Write 33=same for one with this board's commands",
  },
  readsInterface: isTableFile,
  detection,
  createClient: (context, options) => new BaseNodeClient(context, options),
};

type Target = MessageField | { member: Method; board: Board; command: string };

class BaseNodeClient implements Client {
  private readonly port: Port;
  private targets = new Map<string, Target>();
  private readonly warn = (text: string): void => this.context.warn(text);

  constructor(
    private readonly context: ClientContext,
    private readonly options: ProtocolOptions,
  ) {
    this.port = new Port(context, () => {
      this.targets.clear();
      context.membersChanged();
    });
  }

  receive(bytes: Uint8Array): void {
    this.port.receive(bytes);
  }

  async discover(exchange: Exchange, boards = ''): Promise<Member[]> {
    const wanted = readBoards(boards);
    const tables = readTables(this.options, this.warn);
    const identity = await this.port.identify(exchange);
    const named = this.options.interfaceFile ? undefined : tableFor(tables, identity);
    const table = named ?? tables[0] ?? BASE_TABLE;
    const doubt = doubtAbout(table, identity);
    if (doubt) this.warn(doubt);
    const near = new Board(table, this.port, SERIAL_LIMIT, this.warn);
    const targets = await this.targetsOf(near, '');
    for (const { address, tableName } of wanted) {
      const far = await this.reachFar(exchange, near, tables, address, tableName);
      targets.push(...(await this.targetsOf(far, `i2c_${address}.`)));
    }
    this.targets = new Map(targets.map((target) => [target.member.name, target]));
    return [...this.targets.values()].map(({ member }) => member);
  }

  /** The work is left to the next call, since a discovery gets in step by itself. */
  recover(): Promise<void> {
    this.port.inStep = false;
    return Promise.resolve();
  }

  call(exchange: Exchange, method: Method, args: Value[]): Promise<Value> {
    const { board, command } = this.target(method) as Exclude<Target, MessageField>;
    return board.run(exchange, command, args);
  }

  get(exchange: Exchange, variable: Variable): Promise<Value> {
    return (this.target(variable) as MessageField).get(exchange);
  }

  set(exchange: Exchange, variable: Variable, value: Value): Promise<void> {
    return (this.target(variable) as MessageField).set(exchange, value);
  }

  close(): void {
    this.port.close();
  }

  private target(member: Member): Target {
    const target = this.targets.get(member.name);
    if (target && sameShape(target.member, member)) return target;
    throw new CallError('refused', `${member.name} is not the same in the firmware that runs now`);
  }

  private async targetsOf(board: Board, prefix: string): Promise<Target[]> {
    const methods = board.table.commands.map((command) => ({
      member: methodOf(command, prefix),
      board,
      command: command.name,
    }));
    const { projectFiles = [] } = this.options;
    return [...methods, ...(await readFields(board, projectFiles, prefix, this.warn))];
  }

  /** A far board usually runs other firmware, so it gets no table that does not bear its name. */
  private async reachFar(
    exchange: Exchange,
    near: Board,
    tables: CommandTable[],
    address: number,
    tableName?: string,
  ): Promise<Board> {
    if (!near.command('i2c_request')) {
      throw new CallError('refused', 'the command table has no i2c_request to forward calls with');
    }
    exchange.progress(`Asking I2C address ${address}`);
    const route = near.routeTo(address);
    const name = decodeText(await route.send(exchange, encodeCode(PACKAGE_NAME_CODE)));
    const table = tableName === 'same' ? near.table : tableFor(tables, { name: tableName ?? name });
    if (!table && tableName) {
      throw new CallError('refused', `the project has no command table for ${tableName}`);
    }
    if (!table) {
      this.warn(
        `The project has no command table for ${JSON.stringify(name)} at I2C address ${address}, ` +
          `so it has only the base commands. Name one with ${address}=NAME or ${address}=same.`,
      );
    }
    return new Board(table ?? BASE_TABLE, route, 'max_i2c_payload_size', this.warn);
  }
}

function readBoards(text: string): { address: number; tableName?: string }[] {
  return (text.match(/[^\s,]+/g) ?? []).map((word) => {
    const [digits = '', tableName] = word.split('=');
    const address = Number(readInteger(digits));
    if (address >= 1 && address <= 127) return { address, tableName };
    throw new CallError('refused', `${JSON.stringify(digits)} is no I2C address from 1 to 127`);
  });
}
