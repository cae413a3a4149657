import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import { checkList, type F3Report, reportOf } from '../../../core/filecoin/f3/run.ts';
import type { Decision } from '../../../core/filecoin/f3/types.ts';
import { checkCertificates } from '../../../core/filecoin/f3/verify.ts';
import { checkSnapshotCertificates } from '../../../core/filecoin/snapshot/anchor.ts';
import { looksLikeCar } from '../../../core/filecoin/snapshot/format.ts';
import { mapValue } from '../../../core/reading.ts';
import { InputError, type Proven, settle, unavailable } from '../../../core/verdict.ts';
import { openDataFolder } from '../../../library/folder.ts';
import { EventBus } from '../../../node/facade/basics.ts';
import { F3Client } from '../../../node/facade/filecoin.ts';
import { readCertificatesFile, readTableFile } from '../../../node/facade/files.ts';
import { Fallback } from '../../../node/facade/network.ts';
import { type AccessFlags, endpointsOf } from '../../access.ts';
import { readUserFile } from '../../files.ts';
import { type OutputFlags, progress, report, warn } from '../../output.ts';
import { openFilecoinSources } from '../../parent.ts';
import { diskFile } from './disk.ts';

export interface F3Flags extends OutputFlags, AccessFlags {
  readonly network: string;
  readonly powerTable?: string;
  readonly rpc?: readonly string[];
  readonly peer?: readonly string[];
  readonly dataDir?: string;
}

/** The flags of the command line. Of a config file's, those that do not apply are left aside. */
type Typed = Partial<F3Flags>;
type Tell = (line: string) => void;

export const decisionLine = ({ instance, chain }: Decision): string =>
  `F3 certificate ${instance} makes epoch ${chain.at(-1)?.epoch} final.`;

async function fromFile(path: string, flags: F3Flags, typed: Typed, tell: Tell): Promise<Proven<F3Report>> {
  const { network, powerTable } = flags;
  const onDecision = (decision: Decision): void => tell(decisionLine(decision));
  if (typed.rpc || typed.peer) throw new InputError('Give either a file of certificates, or --rpc or --peer.');
  const file = diskFile(path);
  if (file && looksLikeCar(await file.read(0, 4))) {
    if (typed.powerTable)
      throw new InputError('A snapshot brings its own power table: give its trust root in --network.');
    return checkSnapshotCertificates(file, parseF3Trust(network), onDecision);
  }
  const certificates = readCertificatesFile(await readUserFile(path), path);
  if (!powerTable)
    throw new InputError('Certificates in JSON need --power-table FILE: the table that signs the first.');
  return checkList(network, readTableFile(await readUserFile(powerTable), powerTable), certificates, onDecision);
}

async function fromSources(flags: F3Flags, typed: Typed, tell: Tell): Promise<Proven<F3Report>> {
  if (typed.powerTable || !(flags.rpc || flags.peer)) {
    throw new InputError('Give a file of certificates, or else --rpc URL or --peer MULTIADDR without --power-table.');
  }
  const trust = parseF3Trust(flags.network);
  const events = new EventBus();
  events.on('f3.verified', ({ message }) => tell(message));
  for (const name of ['source.refuted', 'storage.problem'] as const)
    events.on(name, ({ message }) => warn(`warning: ${message}`));
  const { sources, close } = await openFilecoinSources(trust.network, endpointsOf(flags, flags.rpc), flags.peer);
  const store = flags.dataDir === undefined ? undefined : await openDataFolder(flags.dataDir, { events });
  try {
    const client = new F3Client({
      trust,
      sources: new Fallback(sources, events),
      checker: checkCertificates,
      store,
      events,
    });
    await client.sync();
    const { state, status } = client;
    const { final } = status();
    if (!state || !final) throw unavailable('f3-no-certificate', `No source has F3 certificate ${trust.instance} yet.`);
    return mapValue(final, () => reportOf(state));
  } finally {
    await Promise.all([close(), store?.close()]);
  }
}

const describe = ({ network, instance, epoch, nextTrust }: F3Report): string[] => [
  `F3 certificate ${instance} of network ${network} makes epoch ${epoch} final`,
  `next trust root ${nextTrust}`,
];

export async function verifyF3(path: string | undefined, flags: F3Flags, typed: Typed): Promise<void> {
  // Commander would look for a required flag before it has read the config file.
  if (flags.network === undefined) throw new InputError("required option '--network <name>' not specified");
  const line = progress();
  const work = path === undefined ? fromSources(flags, typed, line.update) : fromFile(path, flags, typed, line.update);
  const checked = await settle(work).finally(line.done);
  // A table from a file can vouch for anything under any network's name, so the trust root is always said.
  const root = checked.verdict === 'verified' ? checked.why.slice(0, 1).map(({ message }) => message) : [];
  report(checked, (result) => [...describe(result), ...root], flags);
}
