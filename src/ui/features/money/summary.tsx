import type { ReactElement, ReactNode } from 'react';
import { ethHex } from '../../../core/bytes.ts';
import { wasTurnedAway } from '../../../core/ipc/outcome.ts';
import { type Deed, phrasesOfDeposit, phrasesOfMove, sentenceOf } from '../../../core/money/sentence.ts';
import { ifAvailable } from '../../../core/reading.ts';
import type { Proven } from '../../../core/verdict.ts';
import type { Transaction } from '../../../node/facade/explorer.ts';
import {
  contentOf,
  type Moves,
  type Receipt,
  readCrossing,
  readDelivered,
  readFee,
  readMoves,
} from '../../../node/facade/explorer.ts';
import { readLadder } from '../../../node/facade/finality.ts';
import { Amount, Card, Icon, type Outcome, useAsync, useSession, VerdictBadge } from '../../kit/index.ts';
import { useAbis } from '../explorer/parts/abis.ts';
import { StatusTag } from '../explorer/parts/transaction-table.tsx';
import { chainName, parentOf, watchedOf } from '../finality/watched.ts';
import { Phrases } from './parts.tsx';

const MAX_LISTED = 100;

/** The highest rung that its block has reached. The whole ladder is further down the page. */
function Finality({ height }: { height: number }): ReactNode {
  const session = useSession();
  const around = { relatives: session.relatives, subnetId: watchedOf(session).subnetId };
  const { value } = useAsync(() => readLadder(session.chain, parentOf(session), height, around), [session, height], {
    live: true,
  });
  const rung = value?.rungs.findLast(({ state, higher }) => state === 'reached' && !higher);
  if (rung?.state !== 'reached') return null;
  const next = value?.rungs.find(({ state }) => state !== 'reached');
  return (
    <span data-testid="finality" title={rung.text}>
      <span className="muted">Finality</span> {rung.name} <VerdictBadge of={rung.evidence} subject="Finality" compact />
      {next && (
        <span className="muted small">
          {next.state === 'waiting'
            ? ` not yet ${next.higher ? 'final in the root' : next.name}`
            : ' the rest is unknown'}
        </span>
      )}
    </span>
  );
}

function Transfers({ of: { value, failure }, told }: { of: Outcome<Moves | undefined>; told: boolean }): ReactElement {
  const doubt = failure ?? (value?.whole.verdict === 'verified' ? undefined : value?.whole);
  const moves = told ? [] : (value?.moves ?? []);
  return (
    <>
      {moves.length > 0 && (
        <ul className="plain-list" aria-label="Transfers">
          {moves.slice(0, MAX_LISTED).map((move, index) => (
            <li key={index}>
              <VerdictBadge of={move} subject={`Transfer ${index + 1}`} compact />{' '}
              <Phrases of={phrasesOfMove(move.value)} />
            </li>
          ))}
          {moves.length > MAX_LISTED && <li className="muted">And {moves.length - MAX_LISTED} more.</li>}
        </ul>
      )}
      {doubt && (
        <p className="small muted">
          <VerdictBadge of={doubt} subject="The list of transfers" compact /> Other transfers may be missing.
        </p>
      )}
      {!value && !failure && (
        <p className="small muted" data-loading>
          <Icon name="spinner" /> Looking for transfers…
        </p>
      )}
    </>
  );
}

/** A transaction in one sentence, with how it stands and what it moved. */
export function Summary({ found, receipt }: { found: Proven<Transaction>; receipt: Proven<Receipt> }): ReactElement {
  const session = useSession();
  const { chain } = session;
  const abis = useAbis();
  const { height, decoded } = found.value;
  const { code, gasUsed, output, created } = receipt.value;
  const message = decoded.kind === 'signed' ? decoded.message : undefined;
  const fee = useAsync(async () => message && readFee(chain, height, message, receipt), [chain, found]).value;
  const crossing = useAsync(async () => message && ifAvailable(readCrossing(chain, height, message)), [chain, found]);
  const moved = useAsync(async () => message && readMoves(chain, found), [chain, found]);
  const brought = useAsync(
    async () => (decoded.kind === 'top-down' && !code ? readDelivered(chain, height, parentOf(session)) : undefined),
    [session, found],
  ).value;
  const delivered = brought?.verdict === 'verified' ? brought.value : undefined;
  const moves = moved.value?.moves ?? [];
  const deed: Deed = {
    ...contentOf(decoded),
    executed: !wasTurnedAway(code, gasUsed),
    code,
    output: output && ethHex(output),
    contractAddress: created && ethHex(created.address),
    delivered,
    crossing: crossing.value && { ...crossing.value, subnet: chainName(session, crossing.value.subnet) },
    transfers: moves.every(({ verdict }) => verdict === 'verified') ? moves.map(({ value }) => value) : [],
  };
  const sentence = sentenceOf(deed, abis);
  const isTold = (phrase: (typeof sentence)[number]): boolean =>
    typeof phrase === 'object' && 'moved' in phrase && phrase.moved === moves[0]?.value;
  const told = moves.length === 1 && sentence.some(isTold);
  return (
    <Card>
      <div className="stack" data-testid="summary">
        <p className="sentence">
          <Phrases of={sentence} /> {told && <VerdictBadge of={moves[0]} subject="The transfer" compact />}
          {!!delivered?.messages && <VerdictBadge of={brought} subject="What it brought" compact />}
        </p>
        <div className="row standing">
          <StatusTag receipt={receipt.value} />
          <Finality height={height} />
          {fee && (
            <span>
              <span className="muted">Fee</span> <Amount atto={fee.value.total} />
            </span>
          )}
        </div>
        {delivered && delivered.messages > 1 && delivered.deposits.length > 0 && (
          <ul className="plain-list" aria-label="Deposits">
            {delivered.deposits.slice(0, MAX_LISTED).map((deposit, index) => (
              <li key={index}>
                <Phrases of={phrasesOfDeposit(deposit)} />
              </li>
            ))}
          </ul>
        )}
        {message && <Transfers of={moved} told={told} />}
      </div>
    </Card>
  );
}
