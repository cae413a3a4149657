/** What a call would move, if it were sent now. */
import { type Address, displayAddress } from '../../../core/fvm/address.ts';
import type { Moved } from '../../../core/money/sentence.ts';
import { paymentsIn, transfersWithin } from '../../../core/money/transfers.ts';
import { derive, mapValue, type Reading } from '../../../core/reading.ts';
import type { CallFrame } from '../../../core/replay/tracers/call.ts';
import type { Chain } from '../../client/chain.ts';
import { stateAfter } from '../reads/state.ts';
import { type CallRequest, type CallResult, imitateCall } from '../replay/call.ts';
import { Namer } from './summary.ts';

const TRACER = { name: 'callTracer', config: { withLog: true } } as const;

/** The call's own value, then the tokens that it logs and the coins that contracts pay. `result` is that of `request`. */
export async function readPlannedMoves(
  chain: Chain,
  request: CallRequest & { readonly from: Address; readonly to: Address },
  result: Reading<CallResult>,
): Promise<Reading<Moved[]>> {
  const { height, trace, error } = result.value;
  if (error) return mapValue(result, () => []);
  // Only the chain's own actors trace a call as they run it.
  const traced = trace
    ? result
    : await imitateCall(chain, await stateAfter(chain, height), request, { tracer: TRACER });
  const root = traced.value.trace as CallFrame;
  const { from, to, value = 0n } = request;
  const own = value ? [{ from: displayAddress(from), to: displayAddress(to), amount: value }] : [];
  const namer = new Namer(chain);
  const tokens = await Promise.all(
    transfersWithin(root).map((transfer) => namer.name(derive({ ...transfer, disagrees: false }, [traced]), height)),
  );
  const [first, paid] = [own, paymentsIn(root)].map((all) => all.map((one) => ({ ...one, amount: `${one.amount}` })));
  return derive([first ?? [], tokens.map((one) => one.value), paid ?? []].flat(), [result, traced, ...tokens]);
}
