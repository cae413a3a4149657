import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parseTracer } from '../../../src/core/replay/tracers/options.ts';
import { PLACE, traceOnEthereum } from '../../support/replay/ethereum.ts';
import { lacksShared, sharedJson, sharedPath } from '../../support/shared.ts';

const FOLDERS = {
  call_tracer: 'callTracer',
  call_tracer_withLog: 'callTracer',
  call_tracer_flat: 'flatCallTracer',
  prestate_tracer: 'prestateTracer',
  prestate_tracer_with_diff_mode: 'prestateTracer',
};

/** Upstream compares flat traces as Go structs: without the place, and with a zero value the same as none. */
const comparable = (frames) =>
  JSON.parse(
    JSON.stringify(
      frames.map((frame) => ({ ...frame, result: frame.result ?? {} })),
      (key, value) =>
        key in PLACE || key === 'time' || (/^0x0*$/.test(value) && [2, 3, 42].includes(value.length))
          ? undefined
          : value,
    ),
  );

/** Two files leave out a log's index where it is zero, which Go reads as zero. */
const withoutZeroIndex = (trace) =>
  JSON.parse(JSON.stringify(trace, (key, value) => (key === 'index' && value === '0x0' ? undefined : value)));

const absent = lacksShared('data/traces');

describe.skipIf(absent).each(Object.entries(FOLDERS))('%s', (folder, name) => {
  test.each(absent ? [] : readdirSync(sharedPath(`data/traces/${folder}`)))('%s', async (file) => {
    const vector = sharedJson(`data/traces/${folder}/${file}`);
    const trace = await traceOnEthereum(vector, parseTracer(name, vector.tracerConfig));
    if (name === 'flatCallTracer') expect(comparable(trace)).toEqual(comparable(vector.result));
    else expect(withoutZeroIndex(trace)).toEqual(withoutZeroIndex(vector.result));
  });
});
