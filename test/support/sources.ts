import type { Params, Reply, RequestKind, Source } from '../../src/node/client/sources/source.ts';

type Changes = {
  [K in RequestKind]?: (reply: Reply<K>, params: Params<K>) => Reply<K> | undefined | Promise<Reply<K> | undefined>;
};

/** A source whose answers pass through `changes`, which may replace them, throw or be slow. */
export function tampered(source: Source, changes: Changes, name = source.name): Source {
  return {
    ...source,
    name,
    async get(kind, params, signal) {
      const reply = await source.get(kind, params, signal);
      return (await changes[kind]?.(reply, params)) ?? reply;
    },
  };
}

/** A source that lists what it was asked. */
export function counted(source: Source): Source & { asked: { kind: RequestKind; params: any }[] } {
  const asked: { kind: RequestKind; params: any }[] = [];
  return {
    ...source,
    asked,
    get(kind, params, signal) {
      asked.push({ kind, params });
      return source.get(kind, params, signal);
    },
  };
}

/** A source that never answers, and ignores being cancelled. */
export const hanging = (name = 'hanging'): Source => ({ name, get: () => new Promise(() => {}) });

/** A copy with one bit changed. */
export function flipped(bytes: Uint8Array, at = bytes.length - 1): Uint8Array {
  return bytes.map((byte, index) => (index === at ? byte ^ 1 : byte));
}
