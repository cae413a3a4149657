import { expect, test } from 'vitest';
import { shortenPeers } from '../../../src/node/platform/peer-names.ts';

test.each([
  ['At /ip4/127.0.0.1/tcp/4001/ws/p2p/12D3KooWAbCdEfGh12345678: no.', 'At 127.0.0.1:4001 (peer …12345678): no.'],
  ['/ip6/::1/udp/9/webrtc-direct/certhash/uEi-_x.', '[::1]:9.'],
  ['/dns4/localhost/tcp/1/ws/p2p/12D3KooWrelay000/p2p-circuit/p2p/12D3KooWtarget00', 'localhost:1 (peer …target00)'],
  ['/ip4/127.0.0.1/tcp/80/ws/http-path/ipc%2Fbridge: no.', '127.0.0.1:80: no.'],
  ['http://127.0.0.1:26657/tcp/1', 'http://127.0.0.1:26657/tcp/1'],
])('shortens %s', (text, short) => expect(shortenPeers(text)).toBe(short));
