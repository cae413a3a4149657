import { createProvider } from 'ipc-sextant';
import { type Question, readWithEthers, readWithViem } from './read.ts';

const form = document.querySelector('form') as HTMLFormElement;
const output = document.querySelector('output') as HTMLOutputElement;
const field = (name: string): string => String(new FormData(form).get(name)).trim();

// A link can fill in the form.
for (const [name, value] of new URLSearchParams(location.search)) {
  const input = form.elements.namedItem(name);
  if (input instanceof HTMLInputElement) input.value = value;
}

async function read(): Promise<string> {
  const [source, now] = [field('source'), field('now')];
  const provider = createProvider({
    ...(source.startsWith('/') ? { peers: [source] } : { rpc: source }),
    trust: field('trust'),
    now: now ? () => Date.parse(now) : undefined,
  });
  try {
    const block = BigInt(field('block') || (await provider.request({ method: 'eth_blockNumber' })));
    const question = { token: field('token'), account: field('account'), block } as Question;
    const answer = await (field('library') === 'viem' ? readWithViem : readWithEthers)(provider, question);
    return [
      `Verified after block ${block}:`,
      `${answer.coins} attoFIL`,
      `${answer.tokens} units of ${answer.symbol}`,
      `Received in that block: ${answer.received.join(', ') || 'nothing'}`,
    ].join('\n');
  } finally {
    await provider.close();
  }
}

form.addEventListener('submit', async (event) => {
  event.preventDefault();
  output.textContent = 'Checking…';
  output.textContent = await read().catch((error: Error) => error.message);
});
