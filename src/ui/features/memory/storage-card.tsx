import { type ReactElement, useState } from 'react';
import { Card, Chart, Fact, Facts, formatBytes, SelectField, useSession } from '../../kit/index.ts';
import { chooseStorageBudget, MIB, STORAGE_CHOICES } from '../../session/budgets.ts';
import { formatClock, formatMebibytes } from '../sync/live.ts';
import { type Sampler, useMemory } from './sampler.ts';

export function StorageCard({ sampler }: { sampler: Sampler }): ReactElement {
  const { database } = useSession();
  const { samples, quota } = useMemory();
  const { bytes, budgetBytes, durable, parts, problems } = database.usage();
  const [choice, setChoice] = useState(String(budgetBytes / MIB));
  return (
    <Card
      title="Storage"
      lead={
        durable ? 'In IndexedDB, shared by all tabs of this site.' : 'Nothing is being saved: this is kept in memory.'
      }
    >
      {durable && (
        <div className="budget-field">
          {' '}
          <SelectField
            label="Storage budget"
            hint="Kept by pruning the oldest headers. They are verified again when they are needed."
            value={choice}
            options={STORAGE_CHOICES.map((one) => ({ value: String(one), label: `${one} MiB` }))}
            onChange={async (chosen) => {
              setChoice(chosen);
              await chooseStorageBudget(database, Number(chosen));
              sampler.sample();
            }}
          />
        </div>
      )}
      <Chart
        label="Stored bytes against the budget, since the page opened"
        height={140}
        rows={samples}
        x={({ at }) => at}
        formatX={formatClock}
        formatY={formatMebibytes}
        series={[{ label: 'Stored', kind: 'area', value: ({ storedBytes }) => storedBytes / MIB }]}
        marks={[{ y: budgetBytes / MIB, label: 'Budget' }]}
      />
      <Facts>
        <Fact label="Stored">
          {formatBytes(bytes)} of {formatBytes(budgetBytes)}: {formatBytes(parts.headers)} of headers,{' '}
          {formatBytes(parts.journal)} of journal, {formatBytes(parts.values)} of settings and files
        </Fact>
        <Fact label="Browser’s quota">
          {quota.usage === undefined || quota.quota === undefined
            ? 'The browser has not said.'
            : `${formatBytes(quota.usage)} of ${formatBytes(quota.quota)}, by its own estimate, with the offline copy of the page`}
        </Fact>
        {problems.map(({ reason, message }) => (
          <Fact key={reason} label="Problem">
            {message}
          </Fact>
        ))}
      </Facts>
    </Card>
  );
}
