/** The first thing in which a block that ran here differs from what the chain committed to. */
import { CID } from 'multiformats/cid';
import { equalBytes, ethHex, upperHex } from '../../../core/bytes.ts';
import type { Header, TransactionResult } from '../../../core/cometbft/types.ts';
import type { ExecutedBlock } from '../../../core/execution/block.ts';
import { type Actor, actorDiff, openState } from '../../../core/fvm/state.ts';
import type { BlockGetter } from '../../../core/ipld.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Chain } from '../../client/chain.ts';
import { readResults } from '../reads/block.ts';
import { stateAfter } from '../reads/state.ts';

export interface Difference {
  /** Such as "the gas use of transaction 2". */
  readonly differs: string;
  /** The chain's, and ours. */
  readonly expected: string;
  readonly actual: string;
}

type Fields<T> = readonly (readonly [name: string, show: (value: T) => string])[];

/** Return data can be long, and only its difference matters. */
const MAX_SHOWN = 138;

const RESULT_FIELDS: Fields<Pick<TransactionResult, 'code' | 'data' | 'gasWanted' | 'gasUsed'>> = [
  ['the exit code', ({ code }) => `${code}`],
  ['the return data', ({ data }) => ethHex(data)],
  ['the gas limit', ({ gasWanted }) => `${gasWanted}`],
  ['the gas use', ({ gasUsed }) => `${gasUsed}`],
];

const ACTOR_FIELDS: Fields<Actor | undefined> = [
  ['the code', (actor) => `${actor?.code ?? 'none'}`],
  ['the balance', (actor) => `${actor?.balance}`],
  ['the nonce', (actor) => `${actor?.nonce}`],
  ['the state', (actor) => `${actor?.head}`],
];

function compare<T>(fields: Fields<T>, owner: string, theirs: T, ours: T): Difference | undefined {
  const field = fields.find(([, show]) => show(theirs) !== show(ours));
  const shown = (text: string): string => (text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text);
  return (
    field && { differs: `${field[0]} of ${owner}`, expected: shown(field[1](theirs)), actual: shown(field[1](ours)) }
  );
}

async function inResults(
  chain: Chain,
  height: number,
  { transactions }: ExecutedBlock,
): Promise<Difference | undefined> {
  const { value } = await readResults(chain, height);
  return transactions
    .map((ours, index) => {
      const theirs = value[index];
      return theirs && compare(RESULT_FIELDS, `transaction ${index}`, theirs, ours);
    })
    .find(Boolean);
}

async function inState(chain: Chain, height: number, ours: CID, get: BlockGetter): Promise<Difference | undefined> {
  const { root } = (await stateAfter(chain, height)).value;
  for await (const { id, before, after } of actorDiff(await openState(get, root), await openState(get, ours))) {
    return compare(ACTOR_FIELDS, `actor ${id}`, before, after);
  }
  return undefined;
}

/**
 * `undefined` if both hashes of the next header match. Where no source can say more, it names the hash.
 * `get` must have the blocks that the execution made.
 */
export async function firstDifference(
  chain: Chain,
  next: Header,
  executed: ExecutedBlock,
  get: BlockGetter,
): Promise<Difference | undefined> {
  const height = next.height - 1;
  const orHash = async (
    closer: Promise<Difference | undefined>,
    differs: string,
    theirs: Uint8Array,
    ours: Uint8Array,
  ) =>
    (await closer.catch((error) => void failureOf(error))) ?? {
      differs,
      expected: upperHex(theirs),
      actual: upperHex(ours),
    };
  if (!equalBytes(executed.resultsHash, next.lastResultsHash)) {
    return orHash(inResults(chain, height, executed), 'the results hash', next.lastResultsHash, executed.resultsHash);
  }
  if (equalBytes(executed.appHash, next.appHash)) return undefined;
  const closer = inState(chain, height, CID.decode(executed.stateRoot), get);
  return orHash(closer, 'the app hash', next.appHash, executed.appHash);
}
