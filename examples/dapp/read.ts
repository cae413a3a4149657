// The same reads with two libraries. Neither knows that its provider checks every answer.
import { BrowserProvider, Contract, type EventLog } from 'ethers';
import type { Provider } from 'ipc-sextant';
import { type Address, createPublicClient, custom, erc20Abi } from 'viem';

export interface Question {
  readonly token: Address;
  readonly account: Address;
  readonly block: bigint;
}

export interface Answer {
  readonly coins: bigint;
  readonly tokens: bigint;
  readonly symbol: string;
  readonly received: readonly unknown[];
}

export async function readWithViem(provider: Provider, { token, account, block }: Question): Promise<Answer> {
  const client = createPublicClient({ transport: custom(provider) });
  const contract = { address: token, abi: erc20Abi };
  const transfers = await client.getContractEvents({
    ...contract,
    eventName: 'Transfer',
    args: { to: account },
    fromBlock: block,
    toBlock: block,
  });
  return {
    coins: await client.getBalance({ address: account, blockNumber: block }),
    tokens: await client.readContract({ ...contract, functionName: 'balanceOf', args: [account], blockNumber: block }),
    symbol: await client.readContract({ ...contract, functionName: 'symbol' }),
    received: transfers.map(({ args }) => args.value),
  };
}

export async function readWithEthers(provider: Provider, { token, account, block }: Question): Promise<Answer> {
  const client = new BrowserProvider(provider);
  const contract = new Contract(token, erc20Abi, client);
  const transfers = await contract.queryFilter(contract.getEvent('Transfer')(null, account), block, block);
  return {
    coins: await client.getBalance(account, block),
    tokens: await contract.getFunction('balanceOf')(account, { blockTag: block }),
    symbol: await contract.getFunction('symbol')(),
    received: transfers.map((log) => (log as EventLog).args.value),
  };
}
