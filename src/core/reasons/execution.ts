export const EXECUTION_REASONS = {
  'execution-mismatch':
    'Running the block here gave another result than the next header holds. An upgrade or another version can cause that.',
  'execution-unsupported': 'The block holds a message of a kind that Sextant cannot run.',
  'execution-limit': 'Running the actors needs more stack or memory than this runtime has.',
  'actor-unsupported': "An actor's code uses an instruction or a syscall that Sextant's FVM lacks.",
  'code-missing': 'No source has the code of an actor or a contract that must run.',
  'parent-events-missing': "A subnet's block cannot be run without the parent's events, and no source gave them all.",
  'delivery-from-events':
    "A block's effect is proven, but its logs and calls may depend on bytes that only the parent's events tell.",
  'override-impossible': "A simulation's sender or override names an actor that cannot be made so.",
  'estimate-advised': "The actors cannot be run here, so a gas estimate is a node's advice.",
  'estimate-refused': 'A node says that the transaction would fail, and nothing here proves it.',
  'logs-gap': 'The logs of a transaction or a block are not proven, and were left out.',
  'subscription-stalled': 'A subscription can tell nothing new for now. It goes on where it stopped.',
  'audit-starting': 'Audit mode is on, and has not run its first block yet.',
} as const;
