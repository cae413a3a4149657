export const MESSAGE_REASONS = {
  'amount-unconfirmed':
    'A token may have given the gateway another amount than the deposit names, and nothing shows yet that it did not.',
  'chain-out-of-reach': 'The message travels on through a chain for which no source is set.',
  'deposit-inferred':
    'A balance rose in a block that applied messages from the parent, and nothing proves which paid it.',
  'history-incomplete':
    "The proven nonce or balance shows that an account's history lacks entries, or a part was not read.",
  'message-event-forged': 'An event tells of a message that the subnet provably never got.',
  'message-from-event': 'Only an event of the parent tells of the message, and no hash covers it.',
  'message-rejected': "The parent took the message's batch without counting the message.",
  'messages-missing': 'Proven nonces count messages that no source shows, so the list may be short.',
  'no-message': 'Nothing shows that the transaction or address sent a cross-subnet message.',
  'outcome-from-event': 'Only an event of the parent tells the outcome, and no hash covers it.',
  'outcome-unknown': 'The message was executed, and nothing tells how it fared.',
  'reason-from-event': 'Only an event of the parent tells why the message failed, and no hash covers it.',
  'refund-unknown': "A failure's result came back, and nothing tells whether its value was paid out.",
  'refund-unproven': 'Only a balance or an event that other payments could explain tells whether a refund was paid.',
  'result-not-matched': 'A stored result names such a message, but may answer an equal one.',
  'registered-in-block': "The message's subnet was registered in the very block that applied it.",
  'sender-from-event': 'Only an event of the parent tells which transaction sent the message.',
  'token-unchecked': 'A token could not be asked for its name, or for the balances that its log speaks of.',
  'tokens-missing': 'Each listed balance is proven, but the account may hold tokens that were not found.',
  'transfers-missing': 'No replay proves all that a transaction moved, so its transfers may be short.',
  'top-down-nonce-gap': "The subnet used a parent block's nonces in a step that does not cover that block.",
} as const;
