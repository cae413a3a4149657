/** Finds the deployed code of each contract in a compiler's output. */
import { InputError } from '../../../core/verdict.ts';
import { parseJsonFile } from '../../platform/json-file.ts';

export interface Build {
  readonly name: string;
  /** Hex without `0x`, which may hold the names of libraries. */
  readonly code: string;
}

/** Enough for a build-info file: `output`, `contracts`, the source file, the contract. */
const MAX_DEPTH = 4;
const MAX_NAME = 80;
const WANTED = "a Hardhat or Foundry artifact, or solc's JSON output with the deployed bytecode";

const member = (value: unknown, key: string): unknown => (value as Record<string, unknown> | null | undefined)?.[key];

function* findBuilds(value: unknown, name: string, depth: number): Generator<Build> {
  if (typeof value !== 'object' || !value || depth > MAX_DEPTH) return;
  const held = member(member(value, 'evm') ?? value, 'deployedBytecode') ?? member(value, 'bin-runtime');
  const code = member(held, 'object') ?? held;
  if (typeof code === 'string') yield { name: name.slice(0, MAX_NAME), code: code.trim().replace(/^0x/i, '') };
  else
    for (const [key, inner] of Object.entries(value))
      yield* findBuilds(inner, key.split(':').at(-1) as string, depth + 1);
}

export function parseBuildFile(content: Uint8Array, fileName: string): Build[] {
  const value = parseJsonFile(content, fileName, WANTED);
  const builds = [...findBuilds(value, fileName.replace(/\.json$/i, ''), 0)].filter(({ code }) => code);
  if (!builds.length) throw new InputError(`${fileName} holds no deployed code: expected ${WANTED}.`);
  return builds;
}
