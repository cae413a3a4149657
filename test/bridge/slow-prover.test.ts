import { expect, it, onTestFinished, vi } from 'vitest';
import { unavailable } from '../../src/core/verdict.ts';
import { parseTrust } from '../../src/node/client/trust.ts';
import { nextTask, until } from '../../src/node/platform/timing.ts';
import { ProofClient } from '../../src/node/services/bridge-client/proof-client.ts';
import { demoInfo } from '../support/demo.ts';

it('a proof that does not come is waited for until its deadline, and the next is then not asked for', async () => {
  const deadline = new AbortController();
  const timeout = vi.spyOn(AbortSignal, 'timeout').mockReturnValue(deadline.signal);
  onTestFinished(() => timeout.mockRestore());
  const fetchProof = vi.fn((_: string, signal: AbortSignal) =>
    until(new Promise<Uint8Array>(() => {}), signal, () => unavailable('source-timeout', 'No answer.')),
  );
  const client = new ProofClient(fetchProof);
  const { chainId, trust } = demoInfo('alpha');
  const network = { trust: { subnet: parseTrust(trust) } };

  const foreseen = client.foresee({ kind: 'report', args: {} }, network);
  const onAnswer = vi.fn();
  const answered = client.answer(chainId, 'stateRoot', { height: 9 }).then(onAnswer);
  await nextTask();
  expect(onAnswer).not.toHaveBeenCalled();
  expect(timeout).toHaveBeenCalledExactlyOnceWith(7000);

  deadline.abort();
  await Promise.all([foreseen, answered]);
  // With no answer, the source asks singly.
  expect(onAnswer).toHaveBeenCalledExactlyOnceWith(undefined);
  await client.foresee({ kind: 'timeline', args: {} }, network);
  expect(fetchProof).toHaveBeenCalledTimes(1);
});
