import { type ReactElement, type ReactNode, useMemo, useState } from 'react';
import { upperHex } from '../../../core/bytes.ts';
import type { AppliedMessage } from '../../../core/execution/applied.ts';
import type { ExecutedTransaction } from '../../../core/execution/block.ts';
import { callTreeOf } from '../../../core/execution/calls.ts';
import type { SystemCall } from '../../../core/execution/system.ts';
import { kindName } from '../../../core/ipc/envelope.ts';
import { describeExitCode } from '../../../core/ipc/outcome.ts';
import type { Execution } from '../../../node/facade/execution.ts';
import { Amount, Fact, Facts, formatCount, Hash, Tag, VerdictBadge } from '../../kit/index.ts';
import { Some } from '../explorer/parts/decoded.tsx';
import { CallTree } from '../replay/call-tree.tsx';
import { Party } from '../tracker/message-line.tsx';
import '../replay/replay.css';

const counted = (count: number, noun: string): string => `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;

interface MessageProps {
  readonly name: string;
  readonly message: AppliedMessage;
  readonly children?: ReactNode;
}

/** Those that logged or delivered something start open. */
function MessageRow({ name, message: { code, gasUsed, events, trace }, children }: MessageProps): ReactElement {
  const [open, setOpen] = useState(events.length > 0 || Boolean(children));
  const tree = useMemo(() => (open && trace ? callTreeOf(trace, gasUsed) : undefined), [open, trace, gasUsed]);
  return (
    <li>
      <div className="call-row">
        <button type="button" className="call-name" aria-expanded={open} onClick={() => setOpen(!open)}>
          {name}
        </button>
        {code !== 0 && <Tag tone="bad">{describeExitCode(code)}</Tag>}
        {events.length > 0 && <Tag tone="info">{counted(events.length, 'log')}</Tag>}
        {!tree && <span className="call-gas muted small nowrap">{formatCount(Number(gasUsed))} gas</span>}
      </div>
      {open && children}
      {tree && <CallTree root={tree} byActors />}
      {open && !trace && <p className="small muted">It was turned away before it ran.</p>}
    </li>
  );
}

function TransactionRow({ index, transaction }: { index: number; transaction: ExecutedTransaction }): ReactElement {
  const { messages = [], changes = [] } = transaction.delivered ?? {};
  const name = `Transaction ${index}${transaction.delivered ? ': top-down finality' : ''}`;
  return (
    <MessageRow name={name} message={transaction}>
      {messages.length + changes.length > 0 && (
        <ul className="calls" aria-label="Deliveries">
          <Some of={messages}>
            {(message, at) => (
              <li key={at}>
                Delivers a {kindName(message)} with <Amount atto={message.value} /> from <Party of={message.from} /> to{' '}
                <Party of={message.to} />
              </li>
            )}
          </Some>
          {changes.length > 0 && <li>Stores {counted(changes.length, 'validator change')}</li>}
        </ul>
      )}
    </MessageRow>
  );
}

function Part({ title, children }: { title: string; children: ReactNode }): ReactElement {
  return (
    <div>
      <h4 className="caps">{title}</h4>
      <ul className="calls" aria-label={title}>
        {children}
      </ul>
    </div>
  );
}

const systemRows = (calls: readonly SystemCall[]): ReactElement[] =>
  calls.map((call) => <MessageRow key={call.name} name={call.name} message={call} />);

export default function Outcome({ execution }: { execution: Execution }): ReactElement {
  const { appHash, resultsHash, stateRoot, details } = execution;
  const { opening, transactions, closing } = details.value;
  return (
    <>
      <Facts>
        <Fact label="App hash here">
          <Hash value={upperHex(appHash)} />
        </Fact>
        <Fact label="Results hash here">
          <Hash value={upperHex(resultsHash)} />
        </Fact>
        <Fact label="State root here">
          <Hash value={stateRoot.toString()} />
        </Fact>
      </Facts>
      <div className="row">
        <h3>Calls and logs</h3>
        <VerdictBadge of={details} subject="The calls and logs" />
      </div>
      {details.verdict !== 'verified' && details.reason === 'delivery-from-events' && (
        <p className="small muted">{details.message}</p>
      )}
      <Part title="Start of the block">{systemRows(opening)}</Part>
      {transactions.length > 0 && (
        <Part title="Transactions">
          <Some of={transactions}>
            {(transaction, index) => <TransactionRow key={index} index={index} transaction={transaction} />}
          </Some>
        </Part>
      )}
      <Part title="End of the block">{systemRows(closing)}</Part>
      <p className="small muted">All gas here is Filecoin's. Precompiles run inside an actor, and do not show.</p>
    </>
  );
}
