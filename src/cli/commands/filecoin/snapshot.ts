import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import type { Decision } from '../../../core/filecoin/f3/types.ts';
import type { ByteFile } from '../../../core/filecoin/snapshot/byte-file.ts';
import { describeFormat } from '../../../core/filecoin/snapshot/format.ts';
import { type Inspection, inspectSnapshot } from '../../../core/filecoin/snapshot/inspect.ts';
import { parseAddress } from '../../../core/fvm/address.ts';
import { parseSlotPath } from '../../../core/fvm/slot-path.ts';
import { cidAt } from '../../../core/json.ts';
import { mapValue, type Reading, together } from '../../../core/reading.ts';
import { InputError, type Proven, unverified, unwrap } from '../../../core/verdict.ts';
import {
  type AccountQuestion,
  type Anchored,
  anchorSnapshot,
  type ContentsReport,
  reportContents,
} from '../../../node/facade/snapshots.ts';
import { loadWasmHasher } from '../../../workers/hashing/wasm-hasher.ts';
import type { NetworkFlags } from '../../flags.ts';
import { keepHeapSmall } from '../../heap.ts';
import { Exit, type OutputFlags, print, printFailure, progress, report } from '../../output.ts';
import { openSnapshot } from './disk.ts';

export interface SnapshotFlags extends NetworkFlags, OutputFlags {
  readonly address?: string;
  readonly slot?: string;
  readonly root?: readonly string[];
  readonly network?: string;
}

function describeContents({ verdict, value }: Reading<ContentsReport>): string[] {
  const { kind, version, height, stateRoot, missingBlocks, account } = value;
  const what =
    kind === 'filecoin'
      ? `a Filecoin snapshot (version ${version}) with its head at epoch`
      : "a subnet's state after block";
  const actor = account?.exists
    ? `${account.id}${account.type ? ` (${account.type})` : ''}, balance ${account.balance}, nonce ${account.nonce}`
    : 'none';
  return [
    verdict === 'verified' ? `it is ${what} ${height}` : `unverified: it claims to be ${what} ${height}`,
    `  state root ${stateRoot}`,
    ...(missingBlocks ? [`  incomplete: ${missingBlocks} blocks that the state links to are not in it`] : []),
    ...(account ? [`  account ${actor}`] : []),
    ...(account?.value ? [`  slot value ${account.value}`] : []),
  ];
}

const describeFile = (file: Inspection): string[] => [
  `all ${file.blocks} blocks hash to their CIDs`,
  `${describeFormat(file)}, ${file.bytes} bytes of CAR`,
  ...file.roots.slice(0, 20).map((root) => `root ${root}`),
];

function questionOf({ address, slot }: SnapshotFlags): AccountQuestion | undefined {
  if (address === undefined && slot !== undefined) throw new InputError('--slot needs --address.');
  if (address === undefined) return undefined;
  return { address: parseAddress(address), slot: slot === undefined ? undefined : parseSlotPath(slot) };
}

async function run(
  path: string,
  flags: SnapshotFlags,
  anchorOf?: (file: ByteFile, inspection: Inspection) => Promise<Anchored | undefined>,
): Promise<void> {
  const question = questionOf(flags);
  const snapshot = await openSnapshot(path);
  keepHeapSmall();
  const line = progress();
  const inspection = await inspectSnapshot(snapshot, await loadWasmHasher(), ({ bytes, totalBytes, blocks }) =>
    line.update(`Hashed ${blocks} blocks, ${Math.floor((100 * bytes) / totalBytes)}% of the file.`),
  ).finally(line.done);
  const anchored = await anchorOf?.(snapshot.file, inspection.value);
  const contents = await reportContents(snapshot.file, inspection, anchored, question);
  const { compressed: _, ...sound } = inspection.value;
  const json = { ...sound, contents: contents && { verdict: contents.verdict, ...contents.value } };
  const lines = [...describeFile(inspection.value), ...(contents ? describeContents(contents) : [])];
  const grounds: Proven<unknown> = anchored ? together(anchored, inspection) : inspection;
  if (anchored || !question)
    return report(
      mapValue(grounds, () => json),
      () => lines,
      flags,
    );
  // A script may go by the exit code alone, and must not take the file's word for a balance.
  const message =
    'The account is only the word of the file, until `snapshot verify` is given --trust, --network or --root.';
  const { failure } = unverified('snapshot-unanchored', message);
  if (flags.json) print(JSON.stringify({ ...failure, ...json }));
  else for (const text of lines) print(text);
  throw new Exit(printFailure(failure, {}));
}

export const inspect = (path: string, flags: SnapshotFlags): Promise<void> => run(path, flags);

const anchorsIn = ({ root, network, trust, rpc, peer, dataDir }: SnapshotFlags) => ({
  roots: root !== undefined,
  filecoin: network !== undefined,
  fendermint: [trust, rpc, peer, dataDir].some((flag) => flag !== undefined),
});

/** `typed` are the flags of the command line. A config file's anchors count only without any there, and where they fit. */
export async function verify(path: string, flags: SnapshotFlags, typed: SnapshotFlags): Promise<void> {
  const isTyped = Object.values(anchorsIn(typed)).includes(true);
  const given = anchorsIn(isTyped ? typed : flags);
  const roots = given.roots ? flags.root?.map((root) => cidAt(root, '--root').toString()) : undefined;
  // Hashing may take an hour, so a mistyped root is refused first.
  if (typed.network !== undefined) parseF3Trust(typed.network);
  await run(path, flags, async (file, inspection) => {
    const { contents } = inspection;
    const uses = (kind: 'filecoin' | 'fendermint', misuse: string): boolean => {
      if (given[kind] && isTyped && contents.kind !== kind) throw new InputError(`${misuse}, and ${path} is none.`);
      return given[kind] && contents.kind === kind;
    };
    const usesChain = uses('fendermint', "--trust is for a subnet's snapshot");
    const f3 = uses('filecoin', '--network is for a Filecoin snapshot') ? parseF3Trust(`${flags.network}`) : undefined;
    if (usesChain) {
      const { withNetwork } = await import('../../reading.ts');
      const checked = await withNetwork(flags, async ({ trust, fleet }) => {
        if (!trust.subnet) throw new InputError('A trust root is needed: give --trust HEIGHT:HASH.');
        return anchorSnapshot(file, inspection, { roots, chain: await fleet.chain() });
      });
      return unwrap(checked);
    }
    if (f3) {
      const [{ decisionLine }, line] = [await import('./f3.ts'), progress()];
      const onDecision = (decision: Decision): void => line.update(decisionLine(decision));
      return anchorSnapshot(file, inspection, { roots, f3, onDecision }).finally(line.done);
    }
    if (roots) return anchorSnapshot(file, inspection, { roots });
    if (contents.kind !== 'fendermint') return undefined;
    throw unverified(
      'snapshot-unanchored',
      `All ${inspection.blocks} blocks hash to their CIDs, but only header ${contents.height + 1} can prove this state: give --rpc and --trust.`,
      { blocks: inspection.blocks, height: contents.height, stateRoot: contents.stateRoot },
    );
  });
}
