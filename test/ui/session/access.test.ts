import { expect, onTestFinished, test, vi } from 'vitest';
import { forgetHeaders } from '../../../src/ui/session/access.ts';
import { parseSettings } from '../../../src/ui/session/settings.ts';

test("a forgotten network's headers go, but for a host that another network calls", () => {
  const removeItem = vi.fn();
  vi.stubGlobal('localStorage', { removeItem });
  onTestFinished(() => void vi.unstubAllGlobals());
  const network = (query: string) => ({ settings: parseSettings(query) });
  forgetHeaders(
    [network('rpc=wss://own.example/ws&parent-rpc=https://shared.example/rpc/v1&relative-rpc=127.0.0.1:1')],
    [network('rpc=https://other.example&parent-eth-rpc=https://SHARED.example/eth')],
  );
  expect(removeItem.mock.calls.flat()).toEqual([
    'sextant.headers https://own.example',
    'sextant.headers http://127.0.0.1:1',
  ]);
});
