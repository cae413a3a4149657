import { RAW } from '../../../ipld.ts';
import { PLAIN_CBOR } from '../../blocks.ts';
import { fail } from '../errors.ts';
import { textOf } from '../memory.ts';
import { PRICES } from '../prices.ts';
import type { ActorEvent } from '../trace.ts';
import type { Syscalls } from './syscall.ts';

/** Flags and codec in 8 bytes each, then the lengths of the key and the value in 4 each. */
const HEADER_BYTES = 24;
const ALL_FLAGS = 3n;
const MAX_ENTRIES = 255;
const MAX_KEY_BYTES = 31;
const MAX_VALUE_BYTES = 8192;
/** About what an entry takes beside its value. */
const ENTRY_BYTES = 256;

function readEntries(headers: Uint8Array, keys: Uint8Array, values: Uint8Array): ActorEvent['entries'] {
  textOf(keys);
  const view = new DataView(headers.buffer, headers.byteOffset, headers.length);
  const entries: ActorEvent['entries'][number][] = [];
  let [keyAt, valueAt] = [0, 0];
  for (let at = 0; at < headers.length; at += HEADER_BYTES) {
    const [flags, codec] = [view.getBigUint64(at, true), Number(view.getBigUint64(at + 8, true))];
    const [keyEnd, valueEnd] = [keyAt + view.getUint32(at + 16, true), valueAt + view.getUint32(at + 20, true)];
    if (flags > ALL_FLAGS) fail('illegalArgument');
    if (keyEnd - keyAt > MAX_KEY_BYTES) fail('limitExceeded');
    if (keyEnd > keys.length || valueEnd > values.length) fail('illegalArgument');
    entries.push({ key: textOf(keys.subarray(keyAt, keyEnd)), value: values.slice(valueAt, valueEnd) });
    if (codec !== RAW && codec !== PLAIN_CBOR) fail('illegalCodec');
    [keyAt, valueAt] = [keyEnd, valueEnd];
  }
  return keyAt === keys.length && valueAt === values.length ? entries : fail('illegalArgument');
}

export const EVENT_SYSCALLS: Syscalls = {
  'event.emit_event': {
    params: 'iiiiii',
    run(frame, at: number, count: number, keysAt: number, keyBytes: number, valuesAt: number, valueBytes: number) {
      const { memory, calls } = frame;
      const headers = memory.range(at, count * HEADER_BYTES);
      const [keys, values] = [memory.range(keysAt, keyBytes), memory.range(valuesAt, valueBytes)];
      frame.requireWritable();
      frame.gas.charge(PRICES.event(count, keyBytes, valueBytes));
      if (count > MAX_ENTRIES || valueBytes > MAX_VALUE_BYTES) fail('limitExceeded');
      const entries = readEntries(headers, keys, values);
      calls.retain((count + 1) * ENTRY_BYTES + valueBytes);
      calls.emit({ emitter: frame.invocation.receiver, entries });
    },
  },
};
