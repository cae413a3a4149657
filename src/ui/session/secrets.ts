/** Keeps the passwords, tokens and keys in RPC addresses out of the page's address, and out of links. */
import { isHttpPeer, parseEndpoint, withoutSecrets } from '../../node/facade/basics.ts';
import { parseSettings, RPC_PARAMS, type Settings } from './settings.ts';

const isRpc = ([name, value]: [string, string]): boolean =>
  (RPC_PARAMS.includes(name) && value.trim() !== '') || (name === 'peer' && isHttpPeer(value));

export const publicParams = ({ params }: Settings): URLSearchParams =>
  new URLSearchParams([...params].map((pair) => (isRpc(pair) ? [pair[0], withoutSecrets(pair[1])] : pair)));

/** Gives each of the link's RPCs the secret that `known` has for that very address. */
export function withSecrets(link: Settings, known: Settings): Settings {
  const unused = [...known.params].filter(isRpc);
  const pairs = [...link.params].flatMap((pair) => {
    const at = unused.findIndex(([name, whole]) => name === pair[0] && withoutSecrets(whole) === pair[1]);
    return at < 0 ? [pair] : unused.splice(at, 1);
  });
  return parseSettings(new URLSearchParams(pairs));
}

/** The names of the RPCs whose addresses hold a secret. */
export const lockedRpcs = (params: URLSearchParams): string[] =>
  [...params].flatMap((pair) =>
    isRpc(pair) && withoutSecrets(pair[1]) !== pair[1] ? parseEndpoint(pair[1]).name : [],
  );
