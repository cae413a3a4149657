/** What a host ships about the contracts of its network. All of it is the host's word. */
import { displayAddress, parseAddress } from '../../../core/fvm/address.ts';
import { checksumWarnings } from '../../../core/fvm/checksum.ts';
import { isObject } from '../../../core/json.ts';
import { InputError } from '../../../core/verdict.ts';
import type { HostedContracts } from './host-config.ts';

export const MAX_LABEL = 40;
export const MAX_LABELS = 5000;
const MAX_FILES = 200;

/** Accounts are spelled as `displayAddress` does, and files by their whole address. */
export interface Shipped {
  readonly abis: readonly string[];
  readonly labels: ReadonlyMap<string, string>;
  readonly sources: ReadonlyMap<string, string>;
  readonly compilers: readonly string[];
}

/** A label on a mistyped address would lend its name to a stranger. */
export function shippedAccount(text: string, where: string): string {
  const [warning] = checksumWarnings(text);
  if (warning) throw new InputError(`${where}: ${warning.message}`);
  return displayAddress(parseAddress(text, `${where}: the address`));
}

/** `page` is the page's own address. It fetches no file from another host. */
export function readShipped(given: { readonly [Key in keyof HostedContracts]?: unknown }, page: string): Shipped {
  const wrong = (key: string, what: string): InputError =>
    new InputError(`In the host's sextant.json, "${key}" must be ${what}.`);
  const fileOf = (key: string, path: unknown): string => {
    const url = typeof path === 'string' && URL.canParse(path, page) ? new URL(path, page) : undefined;
    if (url?.origin !== new URL(page).origin) throw wrong(key, 'made of paths on this host');
    return url.href;
  };
  const files = (key: 'abis' | 'compilers'): string[] => {
    const paths = [given[key] ?? []].flat();
    if (paths.length > MAX_FILES) throw wrong(key, `a list of at most ${MAX_FILES} paths`);
    return paths.map((path) => fileOf(key, path));
  };
  const byAccount = (key: 'labels' | 'sources', read: (text: string) => string): Map<string, string> => {
    const pairs = isObject(given[key] ?? {}) ? Object.entries(given[key] ?? {}) : undefined;
    if (!pairs || pairs.length > MAX_LABELS || pairs.some(([, text]) => typeof text !== 'string'))
      throw wrong(key, `an object of at most ${MAX_LABELS} addresses, each with a text`);
    const where = `In the host's sextant.json, "${key}"`;
    return new Map(pairs.map(([address, text]) => [shippedAccount(address, where), read(text as string)]));
  };
  return {
    abis: files('abis'),
    labels: byAccount('labels', (label) => label.trim().slice(0, MAX_LABEL)),
    sources: byAccount('sources', (path) => fileOf('sources', path)),
    compilers: files('compilers'),
  };
}

export const fileNameOf = (url: string): string => {
  const name = new URL(url).pathname.split('/').at(-1) as string;
  return new URLSearchParams(`name=${name.replaceAll('+', '%2B').replaceAll('&', '%26')}`).get('name') as string;
};

/** The compiler whose file is named after the release that the code states, or else the first. */
export function compilerFor({ compilers }: Shipped, version: string | undefined): string | undefined {
  const releaseOf = (url: string): string | undefined => /\d+\.\d+\.\d+/.exec(fileNameOf(url))?.[0];
  return compilers.find((url) => version && releaseOf(url) === version) ?? compilers[0];
}
