import { inBrowser } from './frame/browser.ts';
import { perSecond, type Row } from './frame/rows.ts';

const LIBAUTH = '@bitauth/libauth';

function row(what: string, name: string, { ours, peer }: { ours: number; peer: number }, atLeast?: number): Row {
  return { what, ours: perSecond(1, ours), against: `${name} ${perSecond(1, peer)}`, value: peer / ours, atLeast };
}

export default () =>
  inBrowser(new URL('page/signatures.ts', import.meta.url), {}, async (call) => [
    row('secp256k1 votes, batches of 64, 4 keys', LIBAUTH, await call('secp256k1', 4, 64), 16),
    row('secp256k1 votes, batches of 64, 100 keys', LIBAUTH, await call('secp256k1', 100, 64), 16),
    row('secp256k1 votes, batches of 64, 200 keys', LIBAUTH, await call('secp256k1', 200, 64), 16),
    row('secp256k1 votes, one at a time, 4 keys', LIBAUTH, await call('secp256k1', 4, 1), 7),
    row('secp256k1, the first vote of a new key', LIBAUTH, await call('firstUse')),
    row('ed25519 votes, batches of 64, 100 keys', 'WebCrypto', await call('ed25519', 100), 2.5),
  ]);
