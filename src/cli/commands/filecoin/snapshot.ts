import { setFlagsFromString } from 'node:v8';
import { CID } from 'multiformats/cid';
import { parseF3Trust } from '../../../core/filecoin/f3/presets.ts';
import { cidAt } from '../../../core/filecoin/json-fields.ts';
import { missingFromState, openBlocks } from '../../../core/filecoin/snapshot/blocks.ts';
import { type AccountReading, readAccountAt } from '../../../core/filecoin/snapshot/browse.ts';
import { describeFormat } from '../../../core/filecoin/snapshot/format.ts';
import { type Inspection, inspectSnapshot, type Snapshot } from '../../../core/filecoin/snapshot/inspect.ts';
import { checkRoots } from '../../../core/filecoin/snapshot/roots.ts';
import { type Address, parseAddress } from '../../../core/fvm/address.ts';
import { parseSlotPath } from '../../../core/fvm/slot-path.ts';
import { mapValue, together } from '../../../core/reading.ts';
import { InputError, type Proven, unverified, unwrap } from '../../../core/verdict.ts';
import { loadWasmHasher } from '../../../workers/hashing/wasm-hasher.ts';
import type { NetworkFlags } from '../../flags.ts';
import { Exit, type OutputFlags, print, printFailure, progress, report } from '../../output.ts';
import { openSnapshot } from './disk.ts';

export interface SnapshotFlags extends NetworkFlags, OutputFlags {
  readonly address?: string;
  readonly slot?: string;
  readonly root?: readonly string[];
  readonly network?: string;
}

/** What the snapshot is. It has a verdict of its own, since a file can be sound and still be no chain's. */
type ContentsReport = {
  readonly verdict: 'verified' | 'unverified';
  readonly kind: 'filecoin' | 'fendermint';
  readonly version?: number;
  readonly height: number;
  readonly stateRoot: string;
  readonly missingBlocks?: number;
  readonly account?: AccountReading;
};

type SnapshotReport = Omit<Inspection, 'contents' | 'compressed'> & { readonly contents?: ContentsReport };

interface Anchor {
  readonly root: Proven<unknown>;
  readonly missingBlocks?: number;
}

function describeContents({
  verdict,
  kind,
  version,
  height,
  stateRoot,
  missingBlocks,
  account,
}: ContentsReport): string[] {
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

const describe = (result: SnapshotReport): string[] => [
  `all ${result.blocks} blocks hash to their CIDs`,
  `${describeFormat(result)}, ${result.bytes} bytes of CAR`,
  ...result.roots.slice(0, 20).map((root) => `root ${root}`),
  ...(result.contents ? describeContents(result.contents) : []),
];

function questionOf({ address, slot }: SnapshotFlags): { address: Address; slot?: bigint } | undefined {
  if (address === undefined && slot !== undefined) throw new InputError('--slot needs --address.');
  if (address === undefined) return undefined;
  return { address: parseAddress(address), slot: slot === undefined ? undefined : parseSlotPath(slot) };
}

async function run(
  path: string,
  flags: SnapshotFlags,
  anchorOf?: (snapshot: Snapshot, inspection: Inspection) => Promise<Anchor | undefined>,
): Promise<void> {
  const question = questionOf(flags);
  const snapshot = await openSnapshot(path);
  // Millions of short-lived objects would make V8 grow its young generation by 100 MiB, for no gain in speed.
  setFlagsFromString('--semi-space-growth-factor=1');
  const line = progress();
  const inspection = await inspectSnapshot(snapshot, await loadWasmHasher(), ({ bytes, totalBytes, blocks }) =>
    line.update(`Hashed ${blocks} blocks, ${Math.floor((100 * bytes) / totalBytes)}% of the file.`),
  ).finally(line.done);
  const anchor = await anchorOf?.(snapshot, inspection.value);
  const { contents, compressed: _, ...sound } = inspection.value;
  if (contents.kind === 'car' && question)
    throw new InputError(`${path} is no snapshot of a chain, so it has no accounts.`);
  const claim: ContentsReport | undefined =
    contents.kind === 'car'
      ? undefined
      : {
          verdict: anchor ? 'verified' : 'unverified',
          kind: contents.kind,
          version: contents.kind === 'filecoin' ? contents.version : undefined,
          height: contents.height,
          stateRoot: contents.stateRoot,
          missingBlocks: anchor?.missingBlocks,
          account:
            question &&
            (await readAccountAt(
              (
                await openBlocks(snapshot.file)
              ).get,
              CID.parse(contents.stateRoot),
              question.address,
              question.slot,
            )),
        };
  const grounds: Proven<unknown> = anchor ? together(anchor.root, inspection) : inspection;
  const result: Proven<SnapshotReport> = mapValue(grounds, () => ({ ...sound, contents: claim }));
  if (anchor || !question) return report(result, describe, flags);
  // A script may go by the exit code alone, and must not take the file's word for a balance.
  const message =
    'The account is only the word of the file, until `snapshot verify` is given --trust, --network or --root.';
  const { failure } = unverified('snapshot-unanchored', message);
  if (flags.json) print(JSON.stringify({ ...failure, ...result.value }));
  else for (const text of describe(result.value)) print(text);
  throw new Exit(printFailure(failure, {}));
}

export const inspect = (path: string, flags: SnapshotFlags): Promise<void> => run(path, flags);

async function byAppHash({ file }: Snapshot, { contents }: Inspection, flags: SnapshotFlags): Promise<Anchor> {
  if (contents.kind !== 'fendermint')
    throw new InputError(`--trust is for a subnet's snapshot, and ${file.name} is none.`);
  const [{ withNetwork }, { anchorSubnet }] = await Promise.all([
    import('../../reading.ts'),
    import('../../../node/prove/snapshot/subnet.ts'),
  ]);
  const checked = await withNetwork(flags, async ({ trust, fleet }) => {
    if (!trust.subnet) throw new InputError('A trust root is needed: give --trust HEIGHT:HASH.');
    return anchorSubnet(await fleet.chain(), contents);
  });
  return { root: unwrap(checked), missingBlocks: await missingFromState(file, contents.stateRoot) };
}

export async function verify(path: string, flags: SnapshotFlags): Promise<void> {
  const roots = flags.root?.map((root) => cidAt(root, '--root').toString());
  const f3 = flags.network === undefined ? undefined : parseF3Trust(flags.network);
  const followsSubnet = [flags.trust, flags.rpc, flags.peer, flags.dataDir].some((flag) => flag !== undefined);
  await run(path, flags, async (snapshot, inspection) => {
    const { contents } = inspection;
    const anchors: Anchor[] = roots ? [{ root: checkRoots(roots, inspection.roots) }] : [];
    if (followsSubnet) anchors.push(await byAppHash(snapshot, inspection, flags));
    if (f3) {
      if (contents.kind !== 'filecoin')
        throw new InputError(`--network is for a Filecoin snapshot, and ${path} is none.`);
      const [{ checkFinalHead }, { decisionLine }] = await Promise.all([
        import('../../../core/filecoin/snapshot/anchor.ts'),
        import('./f3.ts'),
      ]);
      const line = progress();
      anchors.push({
        root: await checkFinalHead(snapshot.file, contents, f3, (decision) =>
          line.update(decisionLine(decision)),
        ).finally(line.done),
      });
    }
    if (anchors.length) return { ...anchors.at(-1), root: anchors.map(({ root }) => root).reduce(together) };
    if (contents.kind !== 'fendermint') return undefined;
    throw unverified(
      'snapshot-unanchored',
      `All ${inspection.blocks} blocks hash to their CIDs, but only header ${contents.height + 1} can prove this state: give --rpc and --trust.`,
      { blocks: inspection.blocks, height: contents.height, stateRoot: contents.stateRoot },
    );
  });
}
