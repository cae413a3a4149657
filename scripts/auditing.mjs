// Writes docs/auditing.md, with the size of each part as it is now.
import { globSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { writePage } from './write-page.mjs';

const src = fileURLToPath(new URL('../src/', import.meta.url));

/** Each part is what to read, and the question to ask of it. */
const STAGES = {
  'What a verdict is': [
    [['core/verdict.ts', 'core/reading.ts'], 'Can a verified value be made without a check?'],
    [['node/client/chain.ts', 'node/client/sources/source.ts'], 'What may a source say, and what does a reading get?'],
  ],
  Headers: [
    [['core/cometbft/*.ts'], 'Are hashes, signatures and the two thresholds those of CometBFT?'],
    [
      ['node/client/sync/*.ts', 'node/client/light-node.ts'],
      'Is a header kept only once it is verified and its witnesses were asked?',
    ],
    [
      ['workers/wasm/*.ts', '../wasm/src/*.ts', '../wasm/generate/*.mjs'],
      'Does the fast verifier accept exactly what the plain one does?',
    ],
  ],
  State: [
    [
      ['core/ipld.ts', 'core/cbor.ts', 'core/fvm/*.ts'],
      'Is each block hashed, and is a missing one never taken for absence?',
    ],
    [['node/prove/reads/*.ts'], 'Does every read start from the app hash of a verified header?'],
    [
      ['node/prove/*.ts', 'node/prove/claims/*.ts'],
      "Does each answer start from the checker's own roots, and hold only what is proven?",
    ],
  ],
  'Finality and messages': [
    [['core/ipc/*.ts'], "Are the layouts and rules those of IPC's contracts and of Fendermint?"],
    [['node/prove/finality/*.ts', 'node/prove/health/*.ts'], 'Is a rung reached, or a check clear, only on evidence?'],
    [['node/prove/tracker/*.ts'], 'Is every outcome and refund proven, or marked?'],
  ],
  'Only if you use them': [
    [
      ['core/filecoin/*.ts', 'core/filecoin/f3/*.ts', 'node/prove/filecoin/*.ts'],
      'Does a Filecoin reading say whether it rests on F3 or on the subnet?',
    ],
    [
      ['core/fvm/*/**/*.ts', 'core/execution/*.ts', 'node/prove/execution/*.ts'],
      'Is a re-executed block verified only if both hashes match?',
    ],
    [['core/replay/**/*.ts', 'node/prove/replay/*.ts'], 'Is a replay verified only where it cannot differ from FEVM?'],
    [['node/prove/explorer/*.ts', 'node/services/provider/*.ts'], 'Does a hint ever pass for a fact?'],
  ],
};

function linesOf(pattern) {
  const files = globSync(pattern, { cwd: src });
  if (!files.length) throw new Error(`docs/auditing.md names src/${pattern}, which does not exist`);
  return files.reduce((sum, file) => sum + readFileSync(src + file, 'utf8').split('\n').length, 0);
}

const sections = Object.entries(STAGES).map(([title, parts], stage) => {
  const rows = parts.map(([patterns, question]) => {
    const lines = 100 * Math.ceil(patterns.reduce((sum, pattern) => sum + linesOf(pattern), 0) / 100);
    return `| ${patterns.map((pattern) => `\`${pattern}\``).join(', ')} | ${lines.toLocaleString('en')} | ${question} |`;
  });
  return `## ${stage + 1}. ${title}\n\n| Read, in \`src\` | Lines | Ask |\n| --- | --- | --- |\n${rows.join('\n')}\n`;
});

writePage(
  'auditing.md',
  `# A reading order for auditors

To judge whether a \`verified\` can be false, read the [trust model](trust-model.md) and then these parts, in order. Each
builds on those before it. The page, the commands and the bridge make no verdicts, and the linter keeps it so: a fault
there can show a verdict wrongly, but cannot make one.

\`npm run docs\` writes this page, and counts the lines with comments, rounded up to a hundred.

${sections.join('\n')}`,
);
