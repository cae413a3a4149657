import { checksumWarnings } from '../../../core/fvm/checksum.ts';
import { useFunctions } from '../explorer/parts/functions.ts';
import { ProxyNote } from '../explorer/parts/proxy.tsx';
import { useCallFields } from './call-fields.tsx';
import './in-worker.ts';
import { type ReactElement, useState } from 'react';
import { type AbiEntry, isReadFunction, selectorOf } from '../../../core/abi/entries.ts';
import { type Hex, parseHex } from '../../../core/bytes.ts';
import { parseAddress } from '../../../core/fvm/address.ts';
import type { Reading } from '../../../core/reading.ts';
import type { Chain } from '../../../node/facade/basics.ts';
import { parseHeight } from '../../../node/facade/basics.ts';
import { type CallResult, callContract } from '../../../node/facade/replay.ts';
import {
  BlockLink,
  Button,
  Card,
  Fact,
  Facts,
  Form,
  Loading,
  Notice,
  Problem,
  TextField,
  useAction,
  useAsync,
  useSession,
  VerdictBadge,
} from '../../kit/index.ts';
import { useAbis } from '../explorer/parts/abis.ts';
import { ChainText, RawBytes, Values } from '../explorer/parts/decoded.tsx';
import { Warnings } from '../explorer/parts/warnings.tsx';
import './replay.css';

/** How many functions without arguments are read unasked. */
const READ_AT_ONCE = 12;

interface Question {
  readonly to: Hex;
  readonly data: Hex;
  readonly entry: AbiEntry | undefined;
  readonly from?: string;
}

interface Answer extends Question {
  readonly reading: Reading<CallResult>;
}

async function ask(chain: Chain, question: Question, height: number | undefined, signal: AbortSignal): Promise<Answer> {
  const request = {
    to: parseAddress(question.to),
    data: parseHex(question.data, 'The call data'),
    from: question.from === undefined ? undefined : parseAddress(question.from, 'The caller'),
    height,
  };
  return { ...question, reading: await callContract(chain, request, { signal }) };
}

function AnswerBadge({ answer: { to, data, from, entry, reading } }: { answer: Answer }): ReactElement {
  const args = { to, data, from, height: String(reading.value.height) };
  return (
    <VerdictBadge
      of={reading}
      subject={`The call of ${entry?.name ?? data.slice(0, 10)}`}
      claim={{ kind: 'call', args }}
    />
  );
}

function Output({ answer: { to, entry, reading } }: { answer: Answer }): ReactElement {
  const abis = useAbis();
  if (reading.verdict !== 'verified') return <Problem failure={reading} />;
  const { output, error, warnings } = reading.value;
  if (warnings.some(({ reason }) => reason === 'no-contract') && !error) return <Warnings of={warnings} />;
  if (error) {
    return (
      <Notice tone="warn" title="The call fails">
        <ChainText>{abis.decodeRevert(output, parseHex(to))?.text ?? error}</ChainText>
        {output.length > 0 && <RawBytes bytes={output} what="output" />}
      </Notice>
    );
  }
  const values = entry && abis.decodeOutput({ entry }, output);
  return (
    <>
      {values?.length ? <Values values={values} /> : <RawBytes bytes={output} what="output" open />}
      <Warnings of={warnings} />
    </>
  );
}

function Getter({ to, entry, height }: { to: Hex; entry: AbiEntry; height: number }): ReactElement {
  const { chain } = useSession();
  const { value, failure } = useAsync(
    (signal) => ask(chain, { to, entry, data: selectorOf(entry) }, height, signal),
    [chain, to, entry, height],
  );
  return (
    <Fact label={entry.name}>
      <div className="call-answer">
        {value ? <Output answer={value} /> : <span className="muted">{failure?.message}</span>}
        {value ? <AnswerBadge answer={value} /> : <VerdictBadge of={failure} subject={`The call of ${entry.name}`} />}
      </div>
    </Fact>
  );
}

function CallForm({
  to,
  functions,
  height,
}: {
  to: Hex;
  functions: readonly AbiEntry[];
  height: number | undefined;
}): ReactElement {
  const { chain } = useSession();
  const [from, setFrom] = useState('');
  const [at, setAt] = useState('');
  const { entry, texts, encode, fields } = useCallFields(functions, () => call.cancel());
  const call = useAction((signal) => {
    const data = encode();
    return ask(
      chain,
      { to, entry, data, from: from.trim() || undefined },
      at.trim() ? parseHeight(at) : height,
      signal,
    );
  });
  // An answer must never stand under other inputs than its own.
  const edit =
    <T,>(set: (value: T) => void) =>
    (value: T): void => {
      call.cancel();
      set(value);
    };
  return (
    <Form onSubmit={call.run}>
      {fields}
      <div className="columns">
        <TextField
          label="After block"
          placeholder={String(height ?? 'the newest')}
          value={at}
          onChange={edit(setAt)}
          inputMode="numeric"
        />
        <TextField label="Caller" placeholder="optional" value={from} onChange={edit(setFrom)} mono />
      </div>
      <Warnings of={entry && checksumWarnings(from, ...texts)} />
      <div className="row">
        <Button kind="primary" type="submit">
          Call
        </Button>
        {call.running && <Button onClick={call.cancel}>Cancel</Button>}
      </div>
      {call.running && <Loading>Running on proven state…</Loading>}
      {call.failure && <Problem failure={call.failure} />}
      {call.value && (
        <section className="stack" aria-label="Result">
          <div className="row" role="status">
            <strong>
              Result after block <BlockLink height={call.value.reading.value.height} />
            </strong>
            <AnswerBadge answer={call.value} />
          </div>
          <Output answer={call.value} />
        </section>
      )}
    </Form>
  );
}

/** Calls a contract's read functions here, on the proven state after any block. */
export function ReadContract({ address, height }: { address: Hex; height?: number }): ReactElement {
  const { value, failure } = useFunctions(address, height);
  const functions = value?.functions.filter(isReadFunction) ?? [];
  const getters = functions.filter(({ inputs }) => !inputs.length).slice(0, READ_AT_ONCE);
  return (
    <Card title="Read the contract" lead="Calls run here, on proven code and storage.">
      <div className="stack">
        <ProxyNote address={address} height={height} />
        {failure && <Problem failure={failure} />}
        {!value && !failure && <Loading />}
        {value && getters.length > 0 && (
          <>
            <p className="small muted">
              After block <BlockLink height={value.height} />
            </p>
            <Facts>
              {getters.map((entry) => (
                <Getter key={entry.name} to={address} entry={entry} height={value.height} />
              ))}
            </Facts>
          </>
        )}
        <CallForm key={address} to={address} functions={functions} height={height} />
      </div>
    </Card>
  );
}
