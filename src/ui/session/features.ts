import type { Feature } from '../feature.ts';

export const FEATURES: readonly Feature[] = Object.values(
  import.meta.glob<Feature>('../features/*/feature.ts', { eager: true, import: 'default' }),
);
