import { type ReactElement, useState } from 'react';
import type { Upgrade } from '../../../core/ipc/upgrades.ts';
import { InputError } from '../../../core/verdict.ts';
import { parseSchedule, upgradeJson } from '../../../node/facade/files.ts';
import { readWhole } from '../../browser/user-files.ts';
import { Button, Card, FileDrop, Form, Problem, TextField, useAction, useTipHeight } from '../../kit/index.ts';

const textOf = (upgrades: readonly Upgrade[]): string =>
  `[\n${upgrades.map((upgrade) => `  ${JSON.stringify(upgradeJson(upgrade)).replace(/(":|,(?="))/g, '$1 ')}`).join(',\n')}\n]`;

interface LoadScheduleProps {
  readonly current: readonly Upgrade[];
  readonly onLoad: (upgrades: readonly Upgrade[]) => void;
}

export function LoadSchedule({ current, onLoad }: LoadScheduleProps): ReactElement {
  const tip = useTipHeight() ?? 0;
  const [typed, setTyped] = useState<string>();
  const height = 1000 * (Math.floor(tip / 1000) + 2);
  const example = textOf([{ height, appVersion: 1n, cometbftVersion: '0.37.15', required: true }]);
  const text = typed ?? (current.length ? textOf(current) : '');
  const load = useAction(async (_, file?: File) => {
    const upgrades = file ? parseSchedule(await readWhole(file), file.name) : parseSchedule(text);
    if (!upgrades.length && !current.length) throw new InputError('The schedule lists no upgrade.');
    onLoad(upgrades);
    setTyped(undefined);
  });
  return (
    <Card
      title={current.length ? 'Change the schedule' : 'Load a schedule'}
      lead="It takes effect at once, and is kept for this chain."
    >
      <FileDrop label="upgrade_info.json" onFiles={([file]) => load.run(file)} />
      <Form onSubmit={() => load.run()}>
        <TextField
          label="Or type the schedule"
          mono
          rows={5}
          placeholder={example}
          hint="The height is the first block under the new version. At a required upgrade, nodes stop until they run the new software."
          value={text}
          onChange={setTyped}
        />
        <div className="row">
          <Button type="submit">Use this schedule</Button>
          {!text.trim() && (
            <Button kind="quiet" onClick={() => setTyped(example)}>
              Start from the example
            </Button>
          )}
        </div>
      </Form>
      {load.failure && <Problem failure={load.failure} />}
    </Card>
  );
}
