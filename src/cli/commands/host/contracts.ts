/** The ABIs, labels, sources and compilers that a host ships with one network. Each file is checked at the start. */
import { basename } from 'node:path';
import { InputError } from '../../../core/verdict.ts';
import {
  type HostedContracts,
  parseAbiFile,
  parseCompilerFile,
  parseSourceFile,
  readShipped,
  shippedAccount,
} from '../../../node/facade/files.ts';
import { readUserFile } from '../../files.ts';
import { warn } from '../../output.ts';
import type { JsonRoute } from '../serve/site.ts';

export interface ContractFlags {
  readonly abi?: readonly string[];
  readonly label?: readonly string[];
  readonly source?: readonly string[];
  readonly solc?: readonly string[];
}

export interface HostedFiles {
  /** By their paths under the page's address. */
  readonly routes: readonly (readonly [string, JsonRoute])[];
  describe(base: string): HostedContracts;
}

function pairsOf(flag: string, what: string, given: readonly string[] = []): (readonly [string, string])[] {
  return given.map((pair) => {
    const [, address = '', value = ''] = /^([^=]*)=(.*)$/s.exec(pair) ?? [];
    if (!value.trim()) throw new InputError(`${flag} takes ADDRESS=${what}, and got ${JSON.stringify(pair)}.`);
    return [shippedAccount(address, flag), value.trim()];
  });
}

function requireSources(content: Uint8Array, path: string): void {
  if (!parseSourceFile(content, path).sources)
    throw new InputError(`${path} is a build without its sources. --source needs solc's standard JSON input.`);
}

export async function readContracts(flags: ContractFlags, folder: string): Promise<HostedFiles> {
  const routes: (readonly [string, JsonRoute])[] = [];
  const served = new Map<string, string>();
  async function serve(file: string, check: (content: Uint8Array, name: string) => unknown): Promise<string> {
    const content = await readUserFile(file);
    check(content, file);
    const path = `${folder}/files/${served.size}/${basename(file).replace(/[^\w.+-]/g, '_')}`;
    if (!served.has(file)) routes.push([served.set(file, path).get(file) as string, () => content]);
    return served.get(file) as string;
  }
  const labels = pairsOf('--label', 'NAME', flags.label);
  const sources: (readonly [string, string])[] = [];
  for (const [address, file] of pairsOf('--source', 'FILE', flags.source))
    sources.push([address, await serve(file, requireSources)]);
  const compilers: string[] = [];
  for (const file of flags.solc ?? []) compilers.push(await serve(file, parseCompilerFile));
  const abiFiles = (flags.abi ?? []).map(async (path) => parseAbiFile(await readUserFile(path), path, warn));
  const abis = (await Promise.all(abiFiles)).flat();
  routes.push([`${folder}/abis.json`, () => abis]);
  const describe = (base: string): HostedContracts => ({
    ...(abis.length > 0 && { abis: `${base}${folder}/abis.json` }),
    ...(labels.length > 0 && { labels: Object.fromEntries(labels) }),
    ...(sources.length > 0 && {
      sources: Object.fromEntries(sources.map(([address, path]) => [address, base + path])),
    }),
    ...(compilers.length > 0 && { compilers: compilers.map((path) => base + path) }),
  });
  // What a page would refuse is refused here, where the host sees it.
  readShipped(describe('./'), 'http://localhost/');
  return { routes, describe };
}
