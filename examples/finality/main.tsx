import { type Client, createClient } from 'ipc-sextant';
import { createRoot } from 'react-dom/client';
import { useFinality } from './use-finality.ts';
import { VerdictBadge } from './verdict-badge.tsx';
import { followWithdrawal } from './withdrawal.ts';

function Finality({ client }: { client: Client }) {
  const finality = useFinality(client);
  if (!finality) return <p>Checking the subnet…</p>;
  const doubts = Object.entries(finality.checks ?? {}).filter(([, outcome]) => outcome !== 'clear');
  return (
    <>
      <p>
        Parent-final up to block {finality.parentFinal ?? '(unknown)'} <VerdictBadge result={finality} />
      </p>
      <ul>
        {doubts.map(([code, outcome]) => (
          <li key={code}>{`${code}: ${outcome}`}</li>
        ))}
      </ul>
    </>
  );
}

const form = document.querySelector('form') as HTMLFormElement;
const output = document.querySelector('output') as HTMLOutputElement;
const panel = createRoot(document.querySelector('section') as HTMLElement);
const field = (name: string): string => String(new FormData(form).get(name)).trim();
let current: Client | undefined;

function follow(): void {
  const now = field('now');
  current?.close();
  const client = createClient({
    subnet: field('subnet'),
    rpc: field('rpc'),
    parent: { rpc: field('parentRpc'), trust: field('parentTrust') },
    now: now ? () => Date.parse(now) : undefined,
    store: 'sextant-example',
    worker: true,
  });
  current = client;
  panel.render(<Finality client={client} />);
  followWithdrawal(client, field('tx'), (text) => {
    if (client === current) output.textContent = text;
  });
}

form.addEventListener('submit', (event) => {
  event.preventDefault();
  output.textContent = 'Checking…';
  try {
    follow();
  } catch (error) {
    panel.render(null);
    current = undefined;
    output.textContent = (error as Error).message;
  }
});
