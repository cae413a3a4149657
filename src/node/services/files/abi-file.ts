/** Finds the ABIs in a file, whichever tool wrote it. */
import type { ContractAbi } from '../../../core/abi/entries.ts';
import { parseAbiEntries, parseSignatures } from '../../../core/abi/parse.ts';
import type { Hex } from '../../../core/bytes.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseJsonFile } from '../../platform/json-file.ts';
import { decodeText, withoutAsides } from '../../platform/text.ts';

const MAX_FILE_BYTES = 32 * 2 ** 20;
const MAX_CONTRACTS = 500;
const MAX_NAME = 80;
/** Enough for a build-info file: `output`, `contracts`, the source file, the contract. */
const MAX_DEPTH = 4;

type Fields = Readonly<Record<string, unknown>>;

const isFields = (value: unknown): value is Fields =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

function abiOf(items: readonly unknown[], name: string, what: string, address?: unknown): ContractAbi {
  const lines = items.every((item) => typeof item === 'string');
  const deployed = typeof address === 'string' && /^0x[0-9a-f]{40}$/i.test(address.trim());
  return {
    name: name.trim().slice(0, MAX_NAME),
    entries: lines ? parseSignatures(items, what) : parseAbiEntries(items, what),
    ...(deployed && { addresses: [address.trim().toLowerCase() as Hex] }),
  };
}

/** Hardhat names the contract outright, and Foundry in the compiler's metadata. */
function artifactName(artifact: Fields): string | undefined {
  const settings = isFields(artifact.metadata) ? artifact.metadata.settings : undefined;
  const target = isFields(settings) ? settings.compilationTarget : undefined;
  const name = artifact.contractName ?? (isFields(target) ? Object.values(target)[0] : undefined);
  return typeof name === 'string' && name.trim() ? name : undefined;
}

/** Each contract is read on demand, so that one that cannot be read does not end the search. */
function* findAbis(value: unknown, name: string, what: string, depth: number): Generator<() => ContractAbi> {
  if (Array.isArray(value) && value.length && value.every((item) => Array.isArray(item?.entries))) {
    // The list that `sextant host` serves.
    for (const one of value) yield () => abiOf(one.entries, `${one.name}`, what, one.addresses?.[0]);
  } else if (Array.isArray(value)) yield () => abiOf(value, name, what);
  if (!isFields(value) || depth > MAX_DEPTH) return;
  // Older compilers, and explorers' APIs, hold the ABI as JSON inside a string.
  const held = value.abi ?? (depth ? undefined : value.result);
  if (held !== undefined) {
    yield () => {
      const items = typeof held === 'string' ? parseJsonFile(held, `The ABI in ${what}`) : held;
      if (!Array.isArray(items)) throw new InputError(`${what} has an "abi" that is not a list.`);
      return abiOf(items, artifactName(value) ?? name, what, value.address);
    };
    return;
  }
  const inner = value.contracts ?? value.output;
  if (isFields(inner)) {
    yield* findAbis(inner, name, what, depth + 1);
    return;
  }
  for (const [key, member] of Object.entries(value)) {
    const contract = key.split(':').at(-1) as string;
    // In a map of names to ABIs, a list of anything but entries is some other data.
    if (Array.isArray(member) && !member.some((item) => isFields(item) && ('inputs' in item || 'type' in item)))
      continue;
    yield* findAbis(member, contract, `${what}, ${contract.slice(0, MAX_NAME)}`, depth + 1);
  }
}

/** What `solc --abi` prints: under a heading for each contract, its outputs with a title each. */
function fromSolcListing(text: string): Fields | undefined {
  const [, ...parts] = text.split(/^======= (.+) =======$/m);
  const contracts = parts.flatMap((part, at) => {
    const abi = at % 2 && /^Contract JSON ABI:? *\n(\[(?:.*\]$|[\s\S]*?^\]))/m.exec(part)?.[1];
    return abi ? [[parts[at - 1], { abi }]] : [];
  });
  return parts.length ? Object.fromEntries(contracts) : undefined;
}

/**
 * Reads a JSON ABI, a Hardhat, Foundry or solc artifact, a map of names to ABIs, or Solidity
 * declarations, one a line. `fileName` names an ABI that has no name of its own, and the file in errors.
 * `onSkipped` hears of each contract that cannot be read, in a file whose others can.
 */
export function parseAbiFile(
  content: Uint8Array | string,
  fileName: string,
  onSkipped?: (problem: string) => void,
): ContractAbi[] {
  if (content.length > MAX_FILE_BYTES) throw new InputError(`${fileName} is larger than the limit of 32 MiB.`);
  const text = withoutAsides(
    typeof content === 'string'
      ? content.replace(/^\uFEFF/, '')
      : decodeText(content, fileName, 'an ABI, or an artifact that holds one'),
  );
  if (!text.trim()) throw new InputError(`${fileName} is empty.`);
  const name = fileName.replace(/^.*[\\/]/, '').replace(/(\.abi)?\.(json|abi|txt)$/i, '');
  const value = /^\s*[[{]/.test(text) ? parseJsonFile(text, fileName) : (fromSolcListing(text) ?? text.split('\n'));
  const abis: ContractAbi[] = [];
  const problems: InputError[] = [];
  for (const read of findAbis(value, name, fileName, 0)) {
    try {
      const abi = read();
      if (abi.entries.length) abis.push(abi);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(error);
    }
    if (abis.length + problems.length > MAX_CONTRACTS)
      throw new InputError(`${fileName} holds more than ${MAX_CONTRACTS} contracts.`);
  }
  if (problems[0] && !(abis.length && onSkipped)) throw problems[0];
  for (const { message } of problems) onSkipped?.(message);
  if (!abis.length) {
    throw new InputError(
      `${fileName} holds no function, event or error: expected an ABI, or an artifact with an "abi".`,
    );
  }
  return abis;
}
