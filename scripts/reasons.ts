// Writes docs/reasons.md from the table of reasons.
import { REASONS } from '../src/core/reasons/table.ts';
import { writePage } from './write-page.mjs';

const sections = Object.entries(REASONS).map(([title, reasons]) => {
  const rows = Object.entries(reasons).map(([code, meaning]) => `| \`${code}\` | ${meaning} |`);
  return `## ${title}\n\n| Code | Meaning |\n| --- | --- |\n${rows.sort().join('\n')}\n`;
});

writePage(
  'reasons.md',
  `# Reason codes

A verdict other than \`verified\` has a \`reason\`, which is one of these codes, and a \`message\` with the particulars. A code
keeps its spelling in every later release. \`npm run docs\` writes this page from \`src/core/reasons/\`.

${sections.join('\n')}`,
);
