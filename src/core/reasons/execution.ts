export const EXECUTION_REASONS = {
  'execution-mismatch':
    'Running the block here gave another result than the next header holds. An upgrade or another version can cause that.',
} as const;
