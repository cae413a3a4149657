import type { ReactElement, ReactNode } from 'react';
import { ethHex } from '../../../core/bytes.ts';
import {
  fendermintParent,
  readCovered,
  readLadder,
  readTopDown,
  type TopDownStep,
  timeOf,
  topDownExecIn,
} from '../../../node/facade/finality.ts';
import {
  Card,
  Fact,
  Facts,
  formatCount,
  formatDuration,
  Hash,
  Loading,
  Problem,
  plural,
  useAsync,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { MessageLine } from '../tracker/message-line.tsx';
import { ChangeLine } from '../validators/change-line.tsx';
import { LadderCard } from './ladder-card.tsx';
import { linkOf, requireParent } from './watched.ts';

const span = ({ from, to }: { from: number; to: number }): string =>
  to - from > 1 ? `${formatCount(from)} to ${formatCount(to - 1)}` : formatCount(from);

function Brought({ step }: { step: TopDownStep }): ReactNode {
  const session = useSession();
  const { value, failure } = useAsync(async () => readCovered(await linkOf(session), step), [session, step]);
  if (!value) return failure ? <Problem failure={failure} /> : <Loading />;
  const untold = step.nonces.to - step.nonces.from - value.messages.length;
  return (
    <ul className="lines">
      {value.messages.map((sent, index) => (
        <li key={index}>
          <MessageLine sent={sent} linked />
        </li>
      ))}
      {untold > 0 && <li className="muted">No source tells what {plural(untold, 'message')} held.</li>}
      {value.changes.value.map((change) => (
        <li key={change.number} className="marked">
          <VerdictBadge of={value.changes} subject={`Validator change ${change.number}`} compact />
          <ChangeLine change={change} />
        </li>
      ))}
    </ul>
  );
}

function TopDownCard({ height }: { height: number }): ReactNode {
  const session = useSession();
  const exec = useAsync(() => topDownExecIn(session.chain, height), [session, height]);
  const named = exec.value?.value;
  const { value, failure } = useAsync(async () => {
    const reading = await readTopDown(session.chain, requireParent(session), height);
    return { reading, time: await timeOf(fendermintParent(session.chain), height) };
  }, [session, height]);
  if (exec.failure?.reason === 'top-down-unknown') {
    return (
      <Card title="Top-down finality">
        <Problem failure={exec.failure} />
      </Card>
    );
  }
  if (!named) return null;
  const step = value?.reading.value;
  return (
    <Card
      title="Top-down finality"
      badge={
        <VerdictBadge
          of={failure ?? value?.reading}
          subject={`Parent block ${named.height}, as block ${height} names it`}
        />
      }
    >
      <Facts>
        <Fact label="Parent block">
          {formatCount(named.height)} <Hash value={ethHex(named.blockHash)} />
        </Fact>
        {named.certificate && (
          <Fact label="F3 certificate">
            Instance {formatCount(named.certificate.instance)}, with {plural(named.certificate.signers, 'signer')}
            <span className="muted">, checked by the subnet's validators</span>
          </Fact>
        )}
        {step && (
          <>
            <Fact label="Parent heights covered">{span({ from: step.previous + 1, to: step.block.height + 1 })}</Fact>
            {value.time !== undefined && height > 1 && (
              <Fact label="Lag">{formatDuration(value.time - step.block.time)}</Fact>
            )}
            <Fact label="Message nonces">{step.nonces.to > step.nonces.from ? span(step.nonces) : 'none'}</Fact>
            <Fact label="Validator changes">{step.numbers.to > step.numbers.from ? span(step.numbers) : 'none'}</Fact>
          </>
        )}
      </Facts>
      {failure && failure.reason !== 'no-parent' && <Problem failure={failure} />}
      {step && (step.nonces.to > step.nonces.from || step.numbers.to > step.numbers.from) && <Brought step={step} />}
    </Card>
  );
}

export default function BlockFinality({ height }: { height: number }): ReactElement {
  return (
    <>
      <LadderCard height={height} read={readLadder} />
      <TopDownCard height={height} />
    </>
  );
}
