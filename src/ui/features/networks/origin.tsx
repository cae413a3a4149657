import type { ReactElement } from 'react';
import { upperHex } from '../../../core/bytes.ts';
import type { Step } from '../../../core/verdict.ts';
import { formatTime } from '../../kit/format.ts';
import type { Origin } from '../../session/saved-networks.ts';
import { useOptionalSession } from '../../session/store.ts';

export function describeOrigin({ kind, at, sources = [] }: Origin): string {
  const when = at === undefined ? '' : ` on ${formatTime(at).slice(0, 10)}`;
  const sentences: Record<Origin['kind'], string> = {
    link: `It came from a link, opened${when}.`,
    pasted: `You entered it${when}.`,
    fetched: `You confirmed it${when}, on the word of ${sources.join(' and ')}.`,
    host: 'It came from the server of this page.',
    parent: "It was proven from the parent's state, so it rests on the parent's root.",
    demo: 'It came with the demo recording.',
  };
  return sentences[kind] ?? 'Its origin is not known.';
}

/** Says where the session's roots came from, for those that `why` starts from. */
export function RootOrigin({ why }: { why: readonly Step[] }): ReactElement[] {
  const session = useOptionalSession();
  const roots = [
    { name: 'The trust root', trust: session?.chain.trust, origin: session?.origin },
    { name: "The parent's trust root", trust: session?.parent?.trust, origin: session?.parentOrigin },
  ];
  return roots.flatMap(({ name, trust, origin }) =>
    trust &&
    origin &&
    why.some(({ check, facts }) => check === 'trust-root' && facts?.hash === upperHex(trust.hash)) ? (
      <p key={name} className="small muted">
        {name} is {origin.kind === 'parent' ? 'not your own' : 'taken on trust'}. {describeOrigin(origin)}
      </p>
    ) : (
      []
    ),
  );
}
