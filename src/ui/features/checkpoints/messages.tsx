import type { ReactElement } from 'react';
import type { BatchedMessage } from '../../../core/ipc/checkpoint.ts';
import { describeParty, type IpcAddress, kindName, outcomeOf } from '../../../core/ipc/envelope.ts';
import { Amount, Code, Empty, Fact, Facts, Hash, plural, shorten, Tag, useHeightPage } from '../../kit/index.ts';

const PAGE_SIZE = 50;

export function messageRow({ envelope, leaf }: BatchedMessage) {
  const [from, to] = [describeParty(envelope.from), describeParty(envelope.to)];
  return {
    nonce: envelope.localNonce,
    kind: kindName(envelope),
    fromSubnet: from.subnet,
    from: from.address,
    toSubnet: to.subnet,
    to: to.address,
    valueAtto: envelope.value,
    leaf,
  };
}

function Party({ party }: { party: IpcAddress }): ReactElement {
  const { subnet, address } = describeParty(party);
  return (
    <>
      <Hash value={address} /> <span className="muted">on</span> <Hash value={subnet} label={shorten(subnet, 12)} />
    </>
  );
}

function Message({ envelope, leaf, proof }: BatchedMessage): ReactElement {
  const outcome = outcomeOf(envelope)?.outcome;
  return (
    <li className="stack batched-message">
      <div className="row">
        <strong>Nonce {String(envelope.localNonce)}</strong>
        <Tag tone="info">{kindName(envelope)}</Tag>
        {outcome && <Tag tone={outcome === 'ok' ? 'neutral' : 'warn'}>{outcome.replace('-', ' ')}</Tag>}
        <span className="head-actions">
          <Amount atto={envelope.value} />
        </span>
      </div>
      <Facts>
        <Fact label="From">
          <Party party={envelope.from} />
        </Fact>
        <Fact label="To">
          <Party party={envelope.to} />
        </Fact>
      </Facts>
      <details>
        <summary className="small muted">
          Payload and inclusion proof ({plural(proof.length, 'hash', 'hashes')})
        </summary>
        <Code what="inclusion proof">{JSON.stringify({ payload: envelope.message, leaf, proof }, null, 2)}</Code>
      </details>
    </li>
  );
}

export function Messages({ messages }: { messages: readonly BatchedMessage[] }): ReactElement {
  const { heights: places, pager } = useHeightPage(messages.length, PAGE_SIZE);
  if (!messages.length) return <Empty title="No messages">Nothing left the subnet in this period.</Empty>;
  return (
    <>
      <ul className="batched-messages" aria-label="Messages">
        {places.toReversed().map((place) => (
          <Message key={place} {...(messages[place - 1] as BatchedMessage)} />
        ))}
      </ul>
      {messages.length > PAGE_SIZE && <div className="row">{pager}</div>}
    </>
  );
}
