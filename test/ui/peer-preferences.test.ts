import { expect, test } from 'vitest';
import { parseIceServer } from '../../src/ui/session/peer-preferences.ts';

test('an ICE server is taken only in a form that a browser accepts', () => {
  expect(parseIceServer('STUN:127.0.0.1:3478')).toEqual({ urls: 'stun:127.0.0.1:3478' });
  expect(parseIceServer('turn:Me:Secret@[::1]?transport=tcp')).toEqual({
    urls: 'turn:[::1]?transport=tcp',
    username: 'Me',
    credential: 'Secret',
  });
  for (const entry of ['turn:localhost', 'stun:a:b@localhost', 'stun:localhost:99999', 'http://localhost']) {
    expect(parseIceServer(entry), entry).toBeUndefined();
  }
});
