import type { ProposalSettings } from '../../../core/ipc/proposal.ts';
import { InputError } from '../../../core/verdict.ts';

export const FIELDS: readonly (readonly [key: keyof ProposalSettings, label: string, name: string])[] = [
  ['headDelay', 'Head delay', 'chain_head_delay'],
  ['proposalDelay', 'Proposal delay', 'proposal_delay'],
  ['maxRange', 'Maximum range', 'max_proposal_range'],
  ['maxCache', 'Cache size', 'max_cache_blocks'],
];

/** The fields as the user typed them. An empty one is learnt from the chain, or takes its default. */
export type Typed = Partial<Record<keyof ProposalSettings | 'nullRounds', string>>;

const MAX_SETTING = 100_000;
const MAX_ASSUMED = 1000;

export function parseSetting(text: string | undefined): number | undefined {
  const digits = text?.trim();
  if (!digits) return undefined;
  if (/^\d+$/.test(digits) && Number(digits) <= MAX_SETTING) return Number(digits);
  throw new InputError(`Give a whole number up to ${MAX_SETTING}.`);
}

/** Heights and ranges, as in `17, 29, 49-55`. */
export function parseHeights(text = ''): Set<number> {
  const heights = new Set<number>();
  for (const part of text
    .replace(/\s*[-–]\s*/g, '-')
    .split(/[\s,;[\]]+/)
    .filter(Boolean)) {
    const [, from, to = from] = /^(\d{1,15})(?:-(\d{1,15}))?$/.exec(part) ?? [];
    if (!from || Number(to) < Number(from))
      throw new InputError(`${JSON.stringify(part.slice(0, 20))} is neither a height nor a range such as 49-55.`);
    if (heights.size + Number(to) - Number(from) >= MAX_ASSUMED)
      throw new InputError(`Give at most ${MAX_ASSUMED} heights.`);
    for (let height = Number(from); height <= Number(to); height++) heights.add(height);
  }
  return heights;
}
