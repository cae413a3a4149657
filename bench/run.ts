// Runs the benchmarks named on the command line, or all of them, and prints one table.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, loadavg } from 'node:os';
import { formatTable, isMissed, type Row } from './frame/rows.ts';

const all = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith('.ts') && file !== 'run.ts')
  .map((file) => file.slice(0, -3))
  .sort();
const asked = process.argv.slice(2);
const unknown = asked.find((name) => !all.includes(name));
if (unknown) {
  console.error(`There is no benchmark named ${JSON.stringify(unknown)}. Name any of: ${all.join(', ')}.`);
  process.exit(2);
}

const load = loadavg()[0]!.toFixed(1);
const rows: Row[] = [];
for (const name of asked.length ? asked : all) {
  console.error(`Running ${name}…`);
  const child = fork(new URL('frame/child.ts', import.meta.url), [name], {
    execArgv: ['--expose-gc'],
    stdio: ['ignore', 2, 2, 'ipc'],
  });
  child.on('message', (own: Row[]) => rows.push(...own));
  const [code] = await once(child, 'close');
  if (code === 0) continue;
  rows.push({ what: name, ours: 'failed: see above' });
  process.exitCode = 1;
}

console.log(
  `${cpus()[0]?.model}, ${availableParallelism()} cores, load ${load} at the start, Node ${process.version}\n`,
);
console.log(formatTable(rows));
const missed = rows.filter(isMissed).length;
if (missed) console.log(`\nTargets missed: ${missed}. Other work on the machine lowers some ratios.`);
