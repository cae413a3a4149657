/** What a token says of itself and of its holders, by calls on proven state. */
import { bytesToBigInt, ethHex, type Hex } from '../../../core/bytes.ts';
import { fromEthAddress, idAddress, toEthAddress } from '../../../core/fvm/address.ts';
import { takePage } from '../../../core/fvm/blocks.ts';
import { readEvm } from '../../../core/fvm/evm.ts';
import { kamtEntries } from '../../../core/fvm/kamt.ts';
import { hexBytes } from '../../../core/ipc/abi.ts';
import { balanceQuery } from '../../../core/ipc/gateway-calls.ts';
import { decimalsOf, GETTERS, textOf } from '../../../core/ipc/token-metadata.ts';
import { INTERFACES, type Metadata, QUERIES, type Token } from '../../../core/money/token.ts';
import { NOBODY, type Standard } from '../../../core/money/transfers.ts';
import { derive, ifAvailable, mapValue, type Reading } from '../../../core/reading.ts';
import { addressOfWord } from '../../../core/replay/execution.ts';
import type { Chain } from '../../client/chain.ts';
import { listActors } from '../explorer/state-browser.ts';
import { stateAfter } from '../reads/state.ts';
import { callContract } from '../replay/call.ts';

/** Anybody can make a token that never answers, and send it to anybody. */
const GETTER_LIMITS = { steps: 200_000 };
const GETTER_GAS = 500_000_000n;
const MAX_ACTORS = 500;
const MAX_CONTRACTS = 50;

/** A contract in the state after one block. Where it reverts, or answers in another form, a value is `undefined`. */
export class TokenReader {
  readonly #chain: Chain;
  readonly #height: number;
  readonly #address: Hex;

  constructor(chain: Chain, height: number, address: Hex) {
    this.#chain = chain;
    this.#height = height;
    this.#address = address;
  }

  async #ask(data: Uint8Array): Promise<Reading<Uint8Array | undefined>> {
    const request = { to: fromEthAddress(hexBytes(this.#address)), data, height: this.#height, gasLimit: GETTER_GAS };
    const call = await callContract(this.#chain, request, { limits: GETTER_LIMITS });
    return mapValue(call, ({ output, error }) => (error ? undefined : output));
  }

  async #word(data: Uint8Array): Promise<Reading<bigint | undefined>> {
    return mapValue(await this.#ask(data), (output) => (output?.length === 32 ? bytesToBigInt(output) : undefined));
  }

  /** With an `id`, as ERC-1155 asks it. */
  balance(holder: Hex, id?: bigint): Promise<Reading<bigint | undefined>> {
    return this.#word(id === undefined ? balanceQuery(hexBytes(holder)) : QUERIES.balanceOfId(holder, id));
  }

  supply(): Promise<Reading<bigint | undefined>> {
    return this.#word(QUERIES.totalSupply);
  }

  async owner(id: bigint): Promise<Reading<Hex | undefined>> {
    return mapValue(await this.#word(QUERIES.ownerOf(id)), (word) => (word ? addressOfWord(word) : undefined));
  }

  async metadata(): Promise<Reading<Metadata>> {
    const answers = await Promise.all([GETTERS.name, GETTERS.symbol, GETTERS.decimals].map((data) => this.#ask(data)));
    const [name, symbol, decimals] = answers.map(({ value }) => value);
    return derive({ name: textOf(name), symbol: textOf(symbol), decimals: decimalsOf(decimals) }, answers);
  }

  async standard(): Promise<Reading<Standard | undefined>> {
    const asked: Reading<unknown>[] = [];
    const ask = async (data: Uint8Array): Promise<bigint | undefined> => {
      const answer = await this.#word(data);
      asked.push(answer);
      return answer.value;
    };
    if ((await ask(QUERIES.supportsInterface(INTERFACES.none))) === 0n) {
      for (const standard of ['ERC-721', 'ERC-1155'] as const) {
        if ((await ask(QUERIES.supportsInterface(INTERFACES[standard]))) === 1n) return derive(standard, asked);
      }
    }
    // ERC-20 has no way to declare itself.
    const counts = async (data: Uint8Array): Promise<boolean> => (await ask(data)) !== undefined;
    const isToken = (await counts(QUERIES.totalSupply)) && (await counts(balanceQuery(hexBytes(NOBODY))));
    return derive(isToken ? 'ERC-20' : undefined, asked);
  }

  /** `undefined` if it answers like no token. `logged` is the standard that its proven logs follow, where some were seen. */
  async token(logged?: Standard): Promise<Reading<Token | undefined>> {
    const declared = logged ? undefined : await this.standard();
    const standard = logged ?? declared?.value;
    const asked = declared ? [declared] : [];
    if (!standard) return derive(undefined, asked);
    const metadata = await this.metadata();
    return derive({ address: this.#address, standard, ...metadata.value }, [...asked, metadata]);
  }
}

export interface Contracts {
  readonly addresses: readonly Hex[];
  /** No contract that stores anything is left out. */
  readonly all: boolean;
}

/** Contracts that could be tokens, newest first. The state lists them, so no log is needed. */
export async function listContracts(chain: Chain, height: number): Promise<Contracts> {
  const list = async (): Promise<Contracts> => {
    const { items, complete } = (await listActors(chain, height, MAX_ACTORS)).value;
    const tree = await (await stateAfter(chain, height)).value.tree();
    const contracts = items.filter(({ type }) => type === 'evm').reverse();
    const stored = await Promise.all(
      contracts.map(async (actor) => {
        const evm = await readEvm(tree, actor);
        const stores = evm && !evm.destroyed && (await takePage(kamtEntries(chain.ipld, evm.storage), 1)).items.length;
        const eth = stores && toEthAddress(actor.delegated ?? idAddress(actor.id));
        return eth ? [ethHex(eth)] : [];
      }),
    );
    const addresses = stored.flat();
    return { addresses: addresses.slice(0, MAX_CONTRACTS), all: complete && addresses.length <= MAX_CONTRACTS };
  };
  return (await ifAvailable(list())) ?? { addresses: [], all: false };
}

export interface TokenList {
  readonly tokens: readonly Reading<Token>[];
  /** Every contract of the state was asked, and answered. */
  readonly all: boolean;
}

/** The tokens among the state's contracts. */
export async function listTokens(chain: Chain, height: number): Promise<TokenList> {
  const { addresses, all } = await listContracts(chain, height);
  const asked = await Promise.all(addresses.map((one) => ifAvailable(new TokenReader(chain, height, one).token())));
  const tokens = asked.flatMap((one) => (one?.value ? [derive(one.value, [one])] : []));
  return { tokens, all: all && asked.every(Boolean) };
}
