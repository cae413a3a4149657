// Prints an account's verified balance. Usage: node balance.mjs RPC_URL HEIGHT:HASH ADDRESS [ISO_TIME]
import { createProvider } from 'ipc-sextant';

const [rpc, trust, address, time] = process.argv.slice(2);
// Only a recording needs the clock pinned.
const provider = createProvider({ rpc, trust, now: time ? () => Date.parse(time) : undefined });
try {
  const block = await provider.request({ method: 'eth_blockNumber' });
  const balance = await provider.request({ method: 'eth_getBalance', params: [address, block] });
  console.log(`After block ${Number(block)}, ${address} provably holds ${BigInt(balance)} attoFIL.`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  await provider.close();
}
