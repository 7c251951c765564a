import { detect } from '../rpc/detect/detect';
import { suggestedBy } from '../rpc/detect/signs';
import { CallError } from '../rpc/errors';
import type { ProjectFile, Protocol, ProtocolOptions } from '../rpc/protocol';
import { PROTOCOLS } from '../rpc/protocols';
import type { RequestOptions } from '../rpc/session';
import { mayUseLibrary } from '../source/registrations/scan';
import { SourceIndex } from '../source/registrations/source-index';
import { carriedIn, framed } from './carried';
import { readInterfaceFile, readProjectFiles } from './project';
import type { Remote } from './remote';

export interface ProjectPlaces {
  /** Where the firmware's source is. */
  folders?: string[];
  /** A file that describes the device, or a source file with its registrations. */
  interfacePath?: string;
}

export interface ChoiceOptions extends ProjectPlaces, RequestOptions {
  /** A protocol's id. Default `auto`. */
  protocol?: string;
  /** Called where the wire cannot tell, with all protocols, the likeliest first. Default: an error. */
  ask?(candidates: Protocol[], reason: string): Promise<Protocol | undefined>;
}

/** From the source and from what the device said unasked; the likeliest first. Sends nothing. */
export async function proposeProtocols(
  places: ProjectPlaces,
  greeting: Uint8Array = new Uint8Array(),
): Promise<Protocol[]> {
  const project = new Project(places);
  const described = await project.described();
  if (described.length > 0) return described;
  return withIds([...suggestedBy(PROTOCOLS, greeting), ...(await project.libraries())]);
}

/**
 * Sets the remote's protocol, with all that the project knows for it. It probes the device only
 * where neither `protocol` nor the interface file names one.
 */
export async function chooseProtocol(remote: Remote, options: ChoiceOptions): Promise<Protocol> {
  const project = new Project(options);
  const { protocol, ...learnt } = await decide(remote, project, options);
  const known = await project.optionsFor(protocol);
  // A device that showed its protocol by itself may be listing its members already.
  if (protocol.carrier && protocol === remote.protocol) return protocol;
  remote.choose(protocol, { ...known, ...learnt, variant: learnt.variant ?? known.variant });
  return protocol;
}

type Decision = { protocol: Protocol } & Pick<ProtocolOptions, 'variant' | 'probeReply'>;

async function decide(remote: Remote, project: Project, options: ChoiceOptions): Promise<Decision> {
  const { protocol: id = 'auto' } = options;
  if (id !== 'auto') {
    const [protocol] = withIds([id]);
    if (protocol) return { protocol };
    const ids = PROTOCOLS.map((it) => it.id).join(', ');
    throw new CallError(
      'refused',
      `there is no protocol ${JSON.stringify(id)}; choose from ${ids}`,
    );
  }
  const [described, ...others] = await project.described();
  if (described && others.length === 0) return { protocol: described };
  if (remote.protocol?.carrier) return { protocol: remote.protocol };

  const verdict = await remote.runRaw('finding the protocol', options, (exchange) =>
    detect(exchange, {
      protocols: PROTOCOLS,
      greeting: () => remote.greeting,
      bootRemainingMs: () => remote.bootRemainingMs(),
      carried: (heard) => (remote.protocol?.carrier ? remote.protocol.id : carriedIn(heard)),
      framed,
      libraries: () => project.libraries(),
    }),
  );
  const candidates = withIds(verdict.candidates);
  const [first] = candidates;
  if (first && verdict.doubt === undefined) {
    return { protocol: first, variant: verdict.variant, probeReply: verdict.reply };
  }
  const reason = verdict.doubt ?? 'the device speaks a protocol that is not supported';
  const protocol =
    first && (await options.ask?.([...new Set([...candidates, ...PROTOCOLS])], reason));
  if (protocol) return { protocol };
  if (first && options.ask) throw new CallError('cancelled', 'no protocol was chosen');
  const advice = first ? `. Name the protocol: ${verdict.candidates.join(' or ')}` : '';
  throw new CallError('refused', reason + advice);
}

function withIds(ids: readonly string[]): Protocol[] {
  return [...new Set(ids)].flatMap((id) => PROTOCOLS.find((it) => it.id === id) ?? []);
}

/** Reads each thing once, and only when it is asked for. */
class Project {
  private folderFiles?: Promise<ProjectFile[]>;
  private namedFile?: Promise<ProjectFile>;
  private index?: SourceIndex;

  constructor(private readonly places: ProjectPlaces) {}

  /** The protocols that the interface file is for. */
  async described(): Promise<Protocol[]> {
    const file = await this.interfaceFile();
    if (!file) return [];
    const readers = PROTOCOLS.filter((it) => it.readsInterface?.(file));
    if (readers.length > 0) return readers;
    const sources = await this.sources();
    const used = withIds(sources.protocols());
    const found = used.length ? used : PROTOCOLS.filter(({ id }) => sources.exports(id).length);
    if (found.length > 0) return found;
    throw new CallError(
      'refused',
      `${file.path} is neither an interface file nor source with registrations`,
    );
  }

  /** The ids of the protocols whose libraries or generated files the project has. */
  async libraries(): Promise<string[]> {
    const files = await this.files();
    const generated = PROTOCOLS.filter((protocol) =>
      wantedBy(protocol, files).some((file) => protocol.readsInterface?.(file)),
    );
    return [...new Set([...(await this.sources()).protocols(), ...generated.map(({ id }) => id)])];
  }

  /** A source file that the user named stands for the whole folder. */
  async sources(): Promise<SourceIndex> {
    const file = await this.interfaceFile();
    return (this.index ??= new SourceIndex(
      file ? [file] : (await this.files()).filter(mayUseLibrary),
    ));
  }

  async optionsFor(protocol: Protocol): Promise<ProtocolOptions> {
    const options: ProtocolOptions = {};
    const file = await this.interfaceFile();
    if (file && (await this.isInterfaceOf(protocol, file))) options.interfaceFile = file;
    if (protocol.projectFilePattern) options.projectFiles = wantedBy(protocol, await this.files());
    if (!protocol.readsSource) return options;
    const sources = await this.sources();
    const { variant, delimiter, limit } = sources.setup(protocol.id);
    const byName = new Map(sources.exports(protocol.id).map((it) => [it.name, it]));
    const shell = delimiter === undefined ? {} : { delimiter };
    return { ...options, declared: [...byName.values()], variant, bufferLimit: limit, shell };
  }

  private async isInterfaceOf(protocol: Protocol, file: ProjectFile): Promise<boolean> {
    if (protocol.readsInterface?.(file)) return true;
    const sources = await this.sources();
    if (sources.protocols().includes(protocol.id) || sources.exports(protocol.id).length)
      return false;
    // The protocol's own reader can say best what is wrong with the file.
    if (protocol.readsInterface) return true;
    throw new CallError('refused', `${file.path} has no registrations of ${protocol.title}`);
  }

  private async interfaceFile(): Promise<ProjectFile | undefined> {
    const path = this.places.interfacePath;
    return path ? (this.namedFile ??= readInterfaceFile(path)) : undefined;
  }

  private files(): Promise<ProjectFile[]> {
    const patterns = PROTOCOLS.flatMap(({ projectFilePattern }) => projectFilePattern ?? []);
    return (this.folderFiles ??= readProjectFiles(this.places.folders ?? [], patterns));
  }
}

function wantedBy({ projectFilePattern }: Protocol, files: ProjectFile[]): ProjectFile[] {
  return files.filter(({ path }) => projectFilePattern?.test(path.split(/[\\/]/).at(-1) ?? ''));
}
