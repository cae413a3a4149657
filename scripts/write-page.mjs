import { readFileSync, writeFileSync } from 'node:fs';

/** Writes a generated page of the docs. With --check it fails instead, if the page is out of date. */
export function writePage(name, text) {
  const page = new URL(`../docs/${name}`, import.meta.url);
  if (!process.argv.includes('--check')) writeFileSync(page, text);
  else if (readFileSync(page, 'utf8').replaceAll('\r\n', '\n') !== text) {
    console.error(`docs/${name} is out of date: run \`npm run docs\`.`);
    process.exit(1);
  }
}
