// Follows a withdrawal to its payment. Usage: node withdrawal.mjs TX RPC HEIGHT:HASH PARENT_RPC HEIGHT:HASH [ISO_TIME]
import { createClient } from 'ipc-sextant';

const [message, rpc, trust, parentRpc, parentTrust, time] = process.argv.slice(2);
const now = time ? () => Date.parse(time) : undefined; // Only a recording needs the clock pinned.
const client = createClient({ rpc, trust, parent: { rpc: parentRpc, trust: parentTrust }, now });
const onUpdate = (reading) => console.error(reading.messages?.[0]?.status ?? reading.message);
try {
  const { messages } = await client.waitFor({ message }, { timeout: '1h', onUpdate });
  for (const { summary } of messages) console.log(`Paid: ${summary[0]}`);
} catch (error) {
  console.error(`No proof of payment: ${error.message}`);
  process.exitCode = 1;
} finally {
  await client.close();
}
