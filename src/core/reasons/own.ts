export const OWN_REASONS = {
  'bad-input': 'What was typed or brought to the page cannot be used.',
  cancelled: 'The work was cancelled.',
  'checker-busy': 'Too many checks are waiting for a worker.',
  'checker-closed': 'The checker was closed before it could answer.',
  'demo-missing': 'A file of the demo could not be loaded.',
  'internal-error': 'Sextant failed by a fault of its own.',
  'player-silent': "The demo's player does not answer.",
  'worker-failed': 'A worker could not start, or died.',
  'wrong-usage': "A command's flags or files cannot be used. The exit code is 2.",
} as const;
