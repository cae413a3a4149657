import fc from 'fast-check';
import { expect, it } from 'vitest';
import { proto, timedProto, timestampProto } from '../../../src/core/cometbft/protobuf.ts';
import { LAST_TIME, ZERO_TIME } from '../../../src/core/cometbft/time.ts';

/** Around zero and each length of a varint. */
const edges = [0n, 7n, 14n, 21n, 28n, 35n].flatMap((bits) => [(1n << bits) - 1n, 1n << bits]);
const atEdges = edges.flatMap((seconds) => edges.map((nanos) => seconds * 10n ** 9n + (nanos % 10n ** 9n)));
const times = fc.oneof(fc.constantFrom(...atEdges, ZERO_TIME, -1n), fc.bigInt(ZERO_TIME, LAST_TIME));

it("writes a vote's time as the general writer does", () => {
  const fields = fc.uint8Array({ maxLength: 130, size: 'max' });
  const agrees = fc.property(fields, times, fields, (before, time, after) => {
    const general = proto().raw(before).message(5, timestampProto(time)).raw(after).finishDelimited();
    expect([...timedProto(before, 5, time, after)]).toEqual([...general]);
  });
  fc.assert(agrees, { seed: 1, numRuns: 1000 });
});
