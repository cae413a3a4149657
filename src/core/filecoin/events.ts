/** The events that a receipt commits to, and the EVM logs among them (Lotus, `EthLogFromEvent`). */
import type { CID } from 'multiformats/cid';
import { NO_BYTES } from '../bytes.ts';
import { asBytes, asCount, asList, asText, asUint64, type Cbor } from '../cbor.ts';
import { readAmtList } from '../fvm/amt.ts';
import type { Log } from '../ipc/logs.ts';
import { type BlockGetter, RAW } from '../ipld.ts';

const MAX_MESSAGE_EVENTS = 20_000;
const TOPIC_KEYS = ['t1', 't2', 't3', 't4'];
const WHAT = "A message's events";

export interface EmittedLog extends Omit<Log, 'address'> {
  /** The ID of the actor that emitted it. */
  readonly emitter: bigint;
}

/** `undefined` for any other event, such as a built-in actor's. */
function logOf(event: Cbor): EmittedLog | undefined {
  const [emitter, entries] = asList(event, WHAT, 2);
  const values = new Map<string, Uint8Array>();
  for (const entry of asList(entries, WHAT)) {
    const [, key, codec, value] = asList(entry, WHAT, 4);
    if (asCount(codec, WHAT) !== RAW || values.has(asText(key, WHAT))) return undefined;
    values.set(asText(key, WHAT), asBytes(value, WHAT));
  }
  const topics = TOPIC_KEYS.slice(0, TOPIC_KEYS.findLastIndex((key) => values.has(key)) + 1).map(
    (key) => values.get(key) ?? NO_BYTES,
  );
  if (topics.some(({ length }) => length !== 32)) return undefined;
  return { emitter: asUint64(emitter, WHAT), topics, data: values.get('d') ?? NO_BYTES };
}

export async function readLogs(get: BlockGetter, eventsRoot: CID): Promise<EmittedLog[]> {
  return (await readAmtList(get, eventsRoot, MAX_MESSAGE_EVENTS, WHAT)).flatMap((event) => logOf(event) ?? []);
}
