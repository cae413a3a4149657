import { type ReactElement, useState } from 'react';
import { DEFAULT_PROPOSAL_SETTINGS, describeProposal, type ProposalSettings } from '../../../core/ipc/proposal.ts';
import { messageOf } from '../../../core/verdict.ts';
import { type Outlook, readOutlook } from '../../../node/prove/finality/top-down.ts';
import { readPreference, writePreference } from '../../browser/preferences.ts';
import { Card, formatCount, Loading, Problem, plural, TextField, useAsync, useSession } from '../../kit/index.ts';
import { FIELDS, parseHeights, parseSetting, type Typed } from './proposal-settings.ts';
import { linkOf } from './watched.ts';

const MAX_CELLS = 40;

/** What the recording's validators ran with. */
const DEMO_SETTINGS: Typed = { headDelay: '2', proposalDelay: '2', maxRange: '12' };

function useTyped(name: string, initial: Typed): [Typed, (change: Typed) => void] {
  const [typed, setTyped] = useState<Typed>(() => ({
    ...initial,
    ...Object.fromEntries(new URLSearchParams(readPreference(name))),
  }));
  const update = (change: Typed): void => {
    setTyped({ ...typed, ...change });
    writePreference(name, new URLSearchParams({ ...typed, ...change }).toString());
  };
  return [typed, update];
}

function attempt<T>(parse: () => T): { value?: T; error?: string } {
  try {
    return { value: parse() };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

/** The parent heights from the final one to the head. */
function Strip({ outlook: { committed, head, reach, nullRounds, proposal } }: { outlook: Outlook }): ReactElement {
  const last = Math.max(committed, head);
  const from = Math.max(committed, (proposal.height ?? Math.min(reach, last)) - MAX_CELLS / 2);
  const to = Math.min(last, from + MAX_CELLS - 1);
  const kindOf = (height: number): string => {
    if (nullRounds.includes(height)) return 'null';
    if (height === committed) return 'taken';
    return height <= (proposal.height ?? 0) ? 'next' : height <= reach ? 'above' : 'loose';
  };
  return (
    <div>
      <div
        className="strip"
        role="img"
        aria-label={`Parent heights ${from} to ${to}, with ${plural(nullRounds.length, 'null round')} in reach`}
      >
        {Array.from({ length: to - from + 1 }, (_, i) => from + i).map((height) => (
          <span key={height} className="block-mark" data-rung={kindOf(height)} title={`${height}`} />
        ))}
      </div>
      <div className="row chart-legend">
        {[
          ['taken', `final: ${formatCount(committed)}`],
          ['next', 'can be proposed'],
          ['above', 'proposal delay'],
          ['loose', `out of reach, up to ${formatCount(last)}`],
          ...(nullRounds.length ? [['null', 'null round']] : []),
        ].map(([rung, label]) => (
          <span key={rung} className="nowrap">
            <span className="swatch block-mark" data-rung={rung} />
            {label}
          </span>
        ))}
      </div>
    </div>
  );
}

export function ProposalCard(): ReactElement {
  const session = useSession();
  const [typed, update] = useTyped(`proposal.${session.chain.status().chainId}`, session.demo ? DEMO_SETTINGS : {});
  const parsed = FIELDS.map(([key]) => attempt(() => parseSetting(typed[key], key)));
  const assumed = attempt(() => parseHeights(typed.nullRounds));
  const settings = Object.fromEntries(
    FIELDS.map(([key], i) => [key, parsed[i]?.value ?? DEFAULT_PROPOSAL_SETTINGS[key]]),
  ) as unknown as ProposalSettings;
  const { value: outlook, failure } = useAsync(
    async () => readOutlook(await linkOf(session), settings, assumed.value),
    [session, typed],
    { live: true },
  );
  return (
    <Card
      title="What comes down next"
      lead="Fendermint's proposal rule, applied to both chains as they are now. It is a model: the settings are each validator's own."
    >
      {failure ? (
        <Problem failure={failure} />
      ) : outlook ? (
        <>
          <p data-testid="proposal">{describeProposal(outlook.proposal, settings)}</p>
          <Strip outlook={outlook} />
        </>
      ) : (
        <Loading />
      )}
      <details className="settings">
        <summary>
          Settings: head delay {settings.headDelay}, proposal delay {settings.proposalDelay}, range {settings.maxRange},
          cache {settings.maxCache}
        </summary>
        <div className="settings-fields">
          {FIELDS.map(([key, label, name], i) => (
            <TextField
              key={key}
              label={label}
              hint={<code>{name}</code>}
              inputMode="numeric"
              placeholder={`${DEFAULT_PROPOSAL_SETTINGS[key]}`}
              value={typed[key] ?? ''}
              error={parsed[i]?.error}
              onChange={(text) => update({ [key]: text })}
            />
          ))}
        </div>
        <TextField
          label="Assume null rounds at"
          hint="Heights to treat as null rounds, besides the parent's real ones, such as 17, 49-55."
          value={typed.nullRounds ?? ''}
          error={assumed.error}
          onChange={(nullRounds) => update({ nullRounds })}
        />
      </details>
    </Card>
  );
}
