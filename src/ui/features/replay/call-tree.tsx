import { type ReactElement, useMemo, useState } from 'react';
import { libraryFunction } from '../../../core/abi/ipc-parts.ts';
import { type AbiRegistry, type Decoded, formatDecoded } from '../../../core/abi/registry.ts';
import { parseHex } from '../../../core/bytes.ts';
import type { ActorCall } from '../../../core/execution/calls.ts';
import { isPrecompile } from '../../../core/replay/precompiles.ts';
import type { CallFrame, CallLog } from '../../../core/replay/tracers/call.ts';
import { Amount, formatCount, Notice, shorten, Tag } from '../../kit/index.ts';
import { useAbis } from '../explorer/parts/abis.ts';
import { AddressLink } from '../explorer/parts/address.tsx';
import { ChainText, Decoding, RawBytes, Some, Values } from '../explorer/parts/decoded.tsx';
import { DelegateLink } from '../explorer/parts/proxy.tsx';
import { revertPath, stepsOf } from './flows.ts';
import { binaryLog } from './logs.ts';

/** Deeper calls start folded, unless they lead to the failure. */
const OPEN_DEPTH = 3;

const ETHEREUM_PRECOMPILES = [
  'ecrecover',
  'sha256',
  'ripemd160',
  'identity',
  'modexp',
  'ecAdd',
  'ecMul',
  'ecPairing',
  'blake2f',
];
const FILECOIN_PRECOMPILES = [
  'resolveAddress',
  'lookupDelegatedAddress',
  'callActor',
  '',
  'callActorById',
  'randomness',
];

const runsFunction = ({ type, to, method }: ActorCall): boolean =>
  !method && type.endsWith('CALL') && !!to && !isPrecompile(to);

function nameOf(frame: ActorCall, call: Decoded | undefined): string {
  const { type, to = '0x', input } = frame;
  if (frame.method) return `${frame.actor ?? 'actor'} method ${frame.method}`;
  if (type === 'SELFDESTRUCT') return 'gets the balance';
  if (!type.endsWith('CALL')) return 'constructor';
  const inLibrary = type === 'DELEGATECALL' && libraryFunction(input);
  if (inLibrary) return inLibrary.name;
  if (isPrecompile(to)) {
    return (
      (to.startsWith('0xfe') ? FILECOIN_PRECOMPILES : ETHEREUM_PRECOMPILES)[Number.parseInt(to.slice(-2), 16) - 1] ??
      'precompile'
    );
  }
  return call?.name ?? (input === '0x' ? 'no data' : input.slice(0, 10));
}

const decodeCall = (abis: AbiRegistry, frame: CallFrame): Decoded | undefined =>
  runsFunction(frame)
    ? abis.decodeCall(
        parseHex(frame.input),
        parseHex(frame.to ?? ''),
        !frame.error && frame.output?.length === 66 ? 'ERC-20' : undefined,
      )
    : undefined;

function failureText(abis: AbiRegistry, { output, to, error = '' }: CallFrame): string {
  return (output && abis.decodeRevert(parseHex(output), to && parseHex(to))?.text) || error;
}

function FrameDetails({ frame, call }: { frame: CallFrame; call: Decoded | undefined }): ReactElement {
  const abis = useAbis();
  const output = parseHex(frame.output ?? '');
  const returned = call && !frame.error ? abis.decodeOutput(call, output) : undefined;
  const isCreation = frame.type.startsWith('CREATE');
  return (
    <div className="call-details">
      <div>
        <span className="muted">From</span> <AddressLink eth={frame.from} />
      </div>
      {call && <Decoding decoded={call} />}
      {!!returned?.length && (
        <div>
          <strong>returns</strong>
          <Values values={returned} />
        </div>
      )}
      {frame.input !== '0x' && <RawBytes bytes={parseHex(frame.input)} what={isCreation ? 'init code' : 'input'} />}
      {output.length > 0 && <RawBytes bytes={output} what={isCreation && !frame.error ? 'code' : 'output'} />}
    </div>
  );
}

/** As much as fits on the line, with addresses cut short. */
function Arguments({ decoded }: { decoded: Decoded }): ReactElement {
  const text = formatDecoded(decoded).slice(decoded.name.length, 400);
  return (
    <span className="call-args mono muted wide-only">
      <ChainText>{text.replace(/0x[0-9a-f]{40,}/gi, (hex) => shorten(hex))}</ChainText>
    </span>
  );
}

function LogRow({ log }: { log: CallLog }): ReactElement {
  const decoded = useAbis().decodeLog(binaryLog(log));
  const [open, setOpen] = useState(false);
  return (
    <li>
      <div className="call-row">
        <Tag tone="info">log</Tag>
        <AddressLink eth={log.address} copy={false} />
        <button type="button" className="call-name mono" aria-expanded={open} onClick={() => setOpen(!open)}>
          {decoded?.name ?? log.topics[0]?.slice(0, 10) ?? 'anonymous'}
        </button>
        {decoded && !open && <Arguments decoded={decoded} />}
      </div>
      {open && (
        <div className="call-details">
          {decoded && <Decoding decoded={decoded} />}
          <RawBytes bytes={parseHex(log.topics.map((topic) => topic.slice(2)).join(''))} what="topics" />
          <RawBytes bytes={parseHex(log.data)} what="data" />
        </div>
      )}
    </li>
  );
}

interface FrameProps {
  readonly frame: CallFrame;
  readonly depth: number;
  readonly path: readonly CallFrame[];
  readonly byActors: boolean;
}

function FrameRow({ frame, depth, path, byActors }: FrameProps): ReactElement {
  const abis = useAbis();
  const call = useMemo(() => decodeCall(abis, frame), [abis, frame]);
  const steps = useMemo(() => stepsOf(frame), [frame]);
  const isOrigin = path.at(-1) === frame;
  const onPath = path[depth] === frame;
  const [open, setOpen] = useState(isOrigin);
  const [unfolded, setUnfolded] = useState(onPath || depth < OPEN_DEPTH);
  const value = frame.type === 'DELEGATECALL' ? 0n : BigInt(frame.value ?? 0);
  return (
    <li data-failing={onPath}>
      <div className="call-row">
        <Tag>{frame.type.toLowerCase()}</Tag>
        {frame.to &&
          (frame.type === 'DELEGATECALL' ? (
            <DelegateLink from={frame.from} to={frame.to} input={frame.input} />
          ) : (
            <AddressLink eth={frame.to} copy={false} />
          ))}
        <button type="button" className="call-name mono" aria-expanded={open} onClick={() => setOpen(!open)}>
          {nameOf(frame, call)}
        </button>
        {call && !open && <Arguments decoded={call} />}
        {value > 0n && <Amount atto={value} />}
        {frame.error && (
          <Tag tone={onPath ? 'bad' : 'warn'}>{isOrigin ? 'fails here' : onPath ? 'fails' : 'fails, caught'}</Tag>
        )}
        <span className="call-gas muted small nowrap">
          {formatCount(Number(frame.gasUsed))} {byActors ? 'gas' : depth ? 'EVM gas' : 'Filecoin gas'}
        </span>
      </div>
      {frame.error && (isOrigin || !onPath) && (
        <div className="call-error">
          <ChainText>{failureText(abis, frame).slice(0, 1000)}</ChainText>
        </div>
      )}
      {open && <FrameDetails frame={frame} call={call} />}
      {steps.length > 0 && !unfolded && (
        <button type="button" className="call-name small" onClick={() => setUnfolded(true)}>
          Show what it does ({formatCount(steps.length)})
        </button>
      )}
      {steps.length > 0 && unfolded && (
        <ul className="calls">
          <Some of={steps}>
            {(step, at) =>
              'topics' in step ? (
                <LogRow key={at} log={step} />
              ) : (
                <FrameRow key={at} frame={step} depth={depth + 1} path={path} byActors={byActors} />
              )
            }
          </Some>
        </ul>
      )}
    </li>
  );
}

/** With `byActors`, the chain's own actors made the trace, and all its gas is Filecoin's. */
export function CallTree({ root, byActors = false }: { root: CallFrame; byActors?: boolean }): ReactElement {
  const abis = useAbis();
  const path = useMemo(() => revertPath(root), [root]);
  const origin = path.at(-1);
  return (
    <>
      {origin && (
        <Notice
          tone="warn"
          title={
            <>
              It fails in <span className="mono">{nameOf(origin, decodeCall(abis, origin))}</span>
              {path.length > 1 && `, at call depth ${path.length - 1}`}
            </>
          }
        >
          <ChainText>{failureText(abis, origin).slice(0, 1000)}</ChainText>
        </Notice>
      )}
      <ul className="calls" aria-label="Calls">
        <FrameRow frame={root} depth={0} path={path} byActors={byActors} />
      </ul>
      <p className="small muted" hidden={byActors}>
        The transaction's own gas is Filecoin's, and proven. Gas of inner calls is counted by Ethereum's prices: use it
        only to compare them.
      </p>
    </>
  );
}
