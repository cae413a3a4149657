export const HEALTH_REASONS = {
  'metrics-malformed': "The text is not in Prometheus's format.",
  'metrics-not-fendermint': "The metrics are not Fendermint's.",
  'metrics-other-subnet': 'The metrics are of another subnet.',
  'metrics-too-large': 'The metrics are past the size limit.',
  'metrics-unreachable': 'The metrics could not be fetched.',
} as const;
