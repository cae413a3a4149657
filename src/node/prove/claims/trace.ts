import { parseHex } from '../../../core/bytes.ts';
import { requireProven } from '../../../core/reading.ts';
import { parseTracer, type TracerName } from '../../../core/replay/tracers/options.ts';
import type { Trace } from '../../../core/replay/tracers/trace.ts';
import { InputError, messageOf, proven } from '../../../core/verdict.ts';
import { parseHeight } from '../../client/trust.ts';
import { findTransaction, rpcHash } from '../explorer/transactions.ts';
import { describeTrace } from '../replay/describe.ts';
import { traceTransaction } from '../replay/replay.ts';
import type { Claim, Json } from './claim.ts';

export type TraceClaim = {
  hash: string;
  height: number;
  index: number;
  tracer: TracerName;
  config: Json;
  gasNote: string;
  result: Json;
};

const MAX_CONFIG_LENGTH = 4096;
const GAS_NOTE = "The transaction's own gas is Filecoin's, and proven. All other gas figures are the EVM's.";

function parseConfig(text: string | undefined): unknown {
  if (text === undefined || !text.trim()) return undefined;
  if (text.length > MAX_CONFIG_LENGTH) throw new InputError("The tracer's configuration is too long.");
  try {
    // Windows' command prompt passes single quotes on.
    return JSON.parse(text.trim().replace(/^'(.*)'$/s, '$1'));
  } catch (error) {
    throw new InputError(`The tracer's configuration is not JSON, such as {"withLog":true}: ${messageOf(error)}.`);
  }
}

/** What a transaction did, in the shape of one of go-ethereum's tracers. */
export const traceClaim: Claim<TraceClaim> = {
  kind: 'trace',
  tips: () => [],
  async prove(context, args) {
    const hash = parseHex(args.tx ?? '', 'The transaction hash', 32);
    const tracer = parseTracer(args.tracer, parseConfig(args.config));
    const place = args.height === undefined ? {} : { height: parseHeight(args.height) };
    const chain = await context.chain();
    const found = await findTransaction(chain, hash, place);
    const { value, why } = requireProven(await traceTransaction(chain, found, tracer));
    const { height, index } = found.value;
    const result = value as Json;
    return proven(
      {
        hash: rpcHash(found.value),
        height,
        index,
        tracer: tracer.name,
        config: tracer.config as Json,
        gasNote: GAS_NOTE,
        result,
      },
      why,
    );
  },
  describe: ({ hash, height, index, tracer, config, gasNote, result }) => [
    `Transaction ${index} of block ${height} replays as the chain ran it`,
    `hash    ${hash}`,
    `tracer  ${tracer} ${JSON.stringify(config)}`,
    ...describeTrace(tracer, result as Trace),
    gasNote,
  ],
};
