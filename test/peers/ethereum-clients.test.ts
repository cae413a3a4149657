/** Outside programs, unmodified, through the proxy, against a node that takes transactions. */
import { zeroAddress } from 'viem';
import { afterAll, expect, test } from 'vitest';
import { proxiedNode } from '../support/proxied-node.ts';
import { BELL, DULL_BELL } from '../support/test-node.ts';
import { forgeProject, here, PROGRAMS, run } from './ethereum/programs.ts';

const { chain, url, close } = await proxiedNode(4, { allowUnverified: ['eth_call:filecoin-gas'] });
const mining = setInterval(() => chain.mempool.length && chain.mine(), 200);
afterAll(async () => {
  clearInterval(mining);
  await close();
});

/** A client must also take a receipt whose logs are not proven, with its notice. */
async function ringsBoth(ring: (bell: string) => Promise<unknown>) {
  const rang = { called: 7, status: 1, inBlock: true };
  expect(await ring(BELL)).toEqual({ ...rang, emitter: BELL });
  expect(await ring(DULL_BELL)).toEqual({ ...rang, emitter: zeroAddress });
}

const signer = (account: number) => ['--rpc-url', url, '--private-key', chain.keys[account]];

function withProgram(name: string, program: keyof typeof PROGRAMS, check: (path: string) => Promise<void>) {
  test.concurrent(name, { timeout: 500_000 }, async ({ skip }) => check((await PROGRAMS[program]()) ?? skip()));
}

withProgram("go-ethereum's ethclient reads blocks, calls and sends", 'ethclient', async (client) => {
  await ringsBoth(async (bell) => JSON.parse(await run(client, [url, chain.keys[0], bell])));
});

withProgram('web3.py reads blocks, calls and sends', 'python', async (python) => {
  await ringsBoth(async (bell) => JSON.parse(await run(python, [here('web3_client.py'), url, chain.keys[1], bell])));
});

withProgram('cast reads blocks, calls and sends', 'cast', async (cast) => {
  const ask = async (...args: string[]) => JSON.parse(await run(cast, [...args, '--json', '--rpc-url', url]));
  await ringsBoth(async (bell) => {
    const receipt = JSON.parse(await run(cast, ['send', bell, 'ring(uint256)', '7', '--json', ...signer(2)]));
    const block = await ask('block', receipt.blockHash, '--full');
    return {
      called: Number(await ask('call', bell, 'ring(uint256)(uint256)', '7')),
      status: Number(receipt.status),
      emitter: receipt.logs[0].address,
      inBlock: block.transactions.some(({ hash }) => hash === receipt.transactionHash),
    };
  });
  expect((await ask('logs', '--address', BELL, '--from-block', '0'))[0]).toMatchObject({ address: BELL });
  expect(await ask('block', '0')).toMatchObject({ number: '0x0' });
});

withProgram('forge deploys a contract, and a script calls it on a fork and sends', 'forge', async (forge) => {
  const project = forgeProject();
  const send = (...args: string[]) => run(forge, [...args, '--broadcast', ...signer(3)], project);
  const { deployedTo } = JSON.parse(await send('create', 'src/Bell.sol:Bell', '--json'));
  // Without this flag, forge takes its own count of Ethereum's gas for the limit, and asks no node.
  const report = await send('script', 'src/Bell.sol:Ring', '--sig', 'run(address)', deployedTo, '--skip-simulation');
  expect(report).toMatch(/called: uint256 7\b.*ONCHAIN EXECUTION COMPLETE & SUCCESSFUL/s);
  expect(chain.rang(deployedTo)).toEqual([7n]);
});
