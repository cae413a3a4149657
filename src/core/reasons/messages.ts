export const MESSAGE_REASONS = {
  'chain-out-of-reach': 'The message travels on through a chain for which no source is set.',
  'message-event-forged': 'An event tells of a message that the subnet provably never got.',
  'message-from-event': 'Only an event of the parent tells of the message, and no hash covers it.',
  'message-rejected': "The parent took the message's batch without counting the message.",
  'no-message': 'Nothing shows that the transaction or address sent a cross-subnet message.',
  'outcome-from-event': 'Only an event of the parent tells the outcome, and no hash covers it.',
  'registered-in-block': "The message's subnet was registered in the very block that applied it.",
  'sender-from-event': 'Only an event of the parent tells which transaction sent the message.',
  'top-down-nonce-gap': "The subnet used a parent block's nonces in a step that does not cover that block.",
} as const;
