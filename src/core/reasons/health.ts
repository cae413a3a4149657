export const HEALTH_REASONS = {
  'evidence-stale': 'The newest block that a health check could judge is too old to speak for the present.',
  'metrics-malformed': "The text is not in Prometheus's format.",
  'metrics-not-fendermint': "The metrics are not Fendermint's.",
  'metrics-other-subnet': 'The metrics are of another subnet.',
  'metrics-too-large': 'The metrics are past the size limit.',
  'metrics-unreachable': 'The metrics could not be fetched.',
  'pace-unknown': 'Too few blocks are at hand to tell how often a chain makes one.',
  'parent-anchored': "The parent's blocks are known only through the subnet, so the two cannot be compared.",
  'parent-pending': 'The parent has not answered yet.',
} as const;
