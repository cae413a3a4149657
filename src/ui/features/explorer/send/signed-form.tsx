import { type ReactElement, useState } from 'react';
import { useLocation } from 'wouter';
import { ethHex, upperHex } from '../../../../core/bytes.ts';
import { calldataOf } from '../../../../core/ipc/eth-transaction.ts';
import { broadcast, findObstacles, type Outgoing, prepareTransaction } from '../../../../node/facade/explorer.ts';
import {
  Amount,
  Button,
  Fact,
  Facts,
  Form,
  formatCount,
  Hash,
  Notice,
  Problem,
  TextField,
  useAction,
  useAsync,
  useChecked,
  useSession,
  VerdictBadge,
} from '../../../kit/index.ts';
import { AddressLink } from '../parts/address.tsx';
import { Input } from '../transaction/call.tsx';
import { ORIGINS } from '../transaction/message-facts.tsx';
import { CrossingNotice, isTrying, useCrossing } from './crossing-notice.tsx';

const hashOf = ({ eth, hash }: Outgoing): string => (eth ? ethHex(eth.hash) : upperHex(hash));

function Preview({ outgoing }: { outgoing: Outgoing }): ReactElement {
  const { chain } = useSession();
  const { message, origin } = outgoing.signed;
  const obstacles = useChecked(() => findObstacles(chain, message), [chain, outgoing], { live: true });
  return (
    <>
      <Facts>
        <Fact label="Type">{ORIGINS[origin]}</Fact>
        <Fact label="From">
          <AddressLink address={message.from} full />
        </Fact>
        <Fact label="To">
          <AddressLink address={message.to} full />
        </Fact>
        <Fact label="Value">
          <Amount atto={message.value} />
        </Fact>
        <Fact label="Nonce">{String(message.nonce)}</Fact>
        <Fact label="Fee at most">
          <Amount atto={message.gasLimit * message.gasFeeCap} />{' '}
          <span className="muted">for {formatCount(message.gasLimit)} gas</span>
        </Fact>
        <Fact label="Hash">
          <Hash value={hashOf(outgoing)} to={`/tx/${hashOf(outgoing)}`} full />
        </Fact>
        <Fact label="Input">
          <Input message={message} />
        </Fact>
      </Facts>
      {obstacles?.verdict === 'verified' && obstacles.value.length > 0 && (
        <Notice tone="warn" title="It is unlikely to go through">
          {obstacles.value.join(' ')} <VerdictBadge of={obstacles} subject="The sender's account" compact />
        </Notice>
      )}
    </>
  );
}

export function SignedForm(): ReactElement {
  const { chain } = useSession();
  const [, navigate] = useLocation();
  const [text, setText] = useState('');
  const { value: outgoing, failure } = useAsync(
    async () => (text.trim() ? prepareTransaction(text, (await chain.tip()).value.header.chainId) : undefined),
    [chain, text],
  );
  const send = useAction(async (signal, transaction: Outgoing) => {
    const { accepted, answer } = await broadcast(chain, transaction);
    if (accepted && !signal.aborted) navigate(`/tx/${hashOf(transaction)}?sent=1`);
    return accepted ? undefined : answer;
  });
  const message = outgoing?.signed.message;
  const data = message && calldataOf(message);
  const crossing = useCrossing(message && data && { to: message.to, value: message.value, data });
  const problem = send.failure ?? send.value;
  return (
    <Form onSubmit={() => outgoing && send.run(outgoing)}>
      <TextField
        label="Signed transaction"
        hint="A raw Ethereum transaction, or a signed chain message. Hex or base64."
        error={failure?.message}
        value={text}
        onChange={(value) => {
          send.cancel();
          setText(value);
        }}
        rows={4}
        mono
      />
      {outgoing && <Preview outgoing={outgoing} />}
      {outgoing && <CrossingNotice of={crossing} />}
      {problem && <Problem failure={problem} />}
      <div>
        <Button type="submit" kind="primary" disabled={!outgoing || send.running || isTrying(crossing)}>
          {send.running ? 'Sending…' : 'Send'}
        </Button>
      </div>
    </Form>
  );
}
