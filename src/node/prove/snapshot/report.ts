/** What a sound snapshot holds. It has a verdict of its own, since a file can be sound and still be no chain's. */
import { CID } from 'multiformats/cid';
import type { Decision, F3Trust } from '../../../core/filecoin/f3/types.ts';
import { missingFromState, openBlocks } from '../../../core/filecoin/snapshot/blocks.ts';
import { type AccountReading, readAccountAt } from '../../../core/filecoin/snapshot/browse.ts';
import type { ByteFile } from '../../../core/filecoin/snapshot/byte-file.ts';
import type { Inspection } from '../../../core/filecoin/snapshot/inspect.ts';
import { checkRoots } from '../../../core/filecoin/snapshot/roots.ts';
import type { Address } from '../../../core/fvm/address.ts';
import { derive, type Reading, unproven } from '../../../core/reading.ts';
import { InputError, type Proven, proven } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';

export interface Anchors {
  readonly roots?: readonly string[];
  /** For a subnet's snapshot. */
  readonly chain?: Chain;
  /** For Filecoin's. */
  readonly f3?: F3Trust;
  readonly onDecision?: (decision: Decision) => void;
}

/** That a snapshot is the one that the user trusts. */
export type Anchored = Proven<{ readonly missingBlocks?: number }>;

export type ContentsReport = {
  readonly kind: 'filecoin' | 'fendermint';
  readonly version?: number;
  readonly height: number;
  readonly stateRoot: string;
  readonly missingBlocks?: number;
  readonly account?: AccountReading;
};

export interface AccountQuestion {
  readonly address: Address;
  readonly slot?: bigint;
}

/** Holds a snapshot against every anchor that is given, of which there must be one. */
export async function anchorSnapshot(
  file: ByteFile,
  { roots, contents }: Inspection,
  { roots: trusted, chain, f3, onDecision }: Anchors,
): Promise<Anchored> {
  const checks: Proven<unknown>[] = trusted ? [checkRoots(trusted, roots)] : [];
  let missingBlocks: number | undefined;
  if (chain) {
    if (contents.kind !== 'fendermint') throw new InputError(`${file.name} is no snapshot of a subnet.`);
    checks.push(await (await import('./subnet.ts')).anchorSubnet(chain, contents));
    missingBlocks = await missingFromState(file, contents.stateRoot);
  }
  if (f3) {
    if (contents.kind !== 'filecoin') throw new InputError(`${file.name} is no snapshot of Filecoin.`);
    const { checkFinalHead } = await import('../../../core/filecoin/snapshot/anchor.ts');
    checks.push(await checkFinalHead(file, contents, f3, onDecision));
  }
  return proven(
    { missingBlocks },
    checks.flatMap(({ why }) => why),
  );
}

/** Undefined for a CAR that is no chain's snapshot. */
export async function reportContents(
  file: ByteFile,
  inspection: Proven<Inspection>,
  anchored: Anchored | undefined,
  question: AccountQuestion | undefined,
): Promise<Reading<ContentsReport> | undefined> {
  const { contents } = inspection.value;
  if (contents.kind === 'car') {
    if (question) throw new InputError(`${file.name} is no snapshot of a chain, so it has no accounts.`);
    return undefined;
  }
  const { kind, height, stateRoot } = contents;
  const account =
    question &&
    (await readAccountAt((await openBlocks(file)).get, CID.parse(stateRoot), question.address, question.slot));
  const version = contents.kind === 'filecoin' ? contents.version : undefined;
  const report = { kind, version, height, stateRoot, missingBlocks: anchored?.value.missingBlocks, account };
  if (anchored) return derive(report, [anchored, inspection]);
  return unproven(report, 'snapshot-unanchored', 'Only the file says whose state this is.');
}
