import { parseHex } from '../bytes.ts';
import type { AbciEvent } from '../cometbft/types.ts';
import { parseAddress, toEthAddress } from '../fvm/address.ts';

export interface Log {
  /** 20 bytes: the emitter's Ethereum address, or its masked id where it has none. */
  readonly address: Uint8Array;
  readonly topics: readonly Uint8Array[];
  readonly data: Uint8Array;
}

function logOf({ attributes }: AbciEvent): Log | undefined {
  const value = (key: string): string | undefined => attributes.find((attribute) => attribute.key === key)?.value;
  try {
    const id = parseAddress(`f0${value('emitter.id')}`);
    const delegated = value('emitter.deleg');
    const address = (delegated && toEthAddress(parseAddress(delegated))) || (toEthAddress(id) as Uint8Array);
    const topics = ['t1', 't2', 't3', 't4'].map(value);
    const count = topics.findLastIndex((topic) => topic !== undefined) + 1;
    return {
      address,
      topics: topics.slice(0, count).map((topic) => parseHex(topic ?? '', 'A topic', 32)),
      data: parseHex(value('d') ?? ''),
    };
  } catch {
    return undefined;
  }
}

/** The EVM logs that a source's events claim, less any that are malformed. No hash covers them. Never throws. */
export function logsOf(events: readonly AbciEvent[]): Log[] {
  return events.flatMap((event) => (event.type === 'event' && logOf(event)) || []);
}
