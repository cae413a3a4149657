import type { Phase } from '../../node/facade/basics.ts';
import type { Tone } from '../kit/layout.tsx';

export const PHASES: Record<Phase, { label: string; tone: Tone }> = {
  starting: { label: 'Starting', tone: 'neutral' },
  syncing: { label: 'Catching up', tone: 'info' },
  following: { label: 'Following', tone: 'good' },
  halted: { label: 'Chain halted', tone: 'warn' },
  idle: { label: 'Chain idle', tone: 'neutral' },
  silent: { label: 'Sources silent', tone: 'warn' },
  frozen: { label: 'Frozen for upgrade', tone: 'info' },
  expired: { label: 'Trust expired', tone: 'bad' },
  forked: { label: 'Forked', tone: 'bad' },
  failed: { label: 'Not verifying', tone: 'bad' },
};
