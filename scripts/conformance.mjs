// Writes docs/conformance.md from test/conformance/*.json and from the tests that those name.

import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { writePage } from './write-page.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const folder = join(root, 'test', 'conformance');

function checked(row) {
  const name = `${row.protocol}: ${row.part}`;
  if (!['done', 'partial', 'missing'].includes(row.state)) throw new Error(`${name} has no valid state`);
  if (row.state !== 'done' && !row.note) throw new Error(`${name} does not say what is missing`);
  if (row.state !== 'missing' && !row.tests?.length) throw new Error(`${name} names no test`);
  for (const path of row.tests ?? []) {
    const text = existsSync(join(root, path)) ? readFileSync(join(root, path), 'utf8') : '';
    if (!path.startsWith('bench/') && !/\b(test|it)[.(]/.test(text))
      throw new Error(`${name} names ${path}, which holds no test`);
    if (!text) throw new Error(`${name} names ${path}, which does not exist`);
  }
  return row;
}

const rows = readdirSync(folder)
  .sort()
  .flatMap((file) => JSON.parse(readFileSync(join(folder, file), 'utf8')))
  .map(checked);
const cell = (text) => (text || '–').replaceAll('|', '\\|');
const count = (state) => rows.filter((row) => row.state === state).length;

function section(protocol) {
  const lines = rows
    .filter((row) => row.protocol === protocol)
    .map(({ part, state, source, vectors, tests = [], note }) => {
      const links = tests.map((path) => `[${path.replace(/^test\/|\.(test|spec)\.ts$/g, '')}](../${path})`).join(', ');
      const standing = (state === 'done' ? state : `**${state}**`) + (note ? `: ${note}` : '');
      return `| ${[part, standing, source, vectors, links].map(cell).join(' | ')} |`;
    });
  return `## ${protocol}\n\n| Part | State | Source | Vectors | Tests |\n| --- | --- | --- | --- | --- |\n${lines.join('\n')}\n`;
}

const text = `# Conformance

What Sextant implements of each protocol: ${count('done')} parts done, ${count('partial')} partial and ${count('missing')} missing.
\`npm run docs\` writes this page from \`test/conformance/\`, and \`npm test\` fails if it is out of date
or names a test that does not exist.

${[...new Set(rows.map((row) => row.protocol))].map(section).join('\n')}`;

writePage('conformance.md', text);
