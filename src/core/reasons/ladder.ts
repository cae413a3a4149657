export const LADDER_REASONS = {
  'app-hash-conflict': "The parent holds another app hash for a checkpoint than the subnet's own.",
  'certificate-header-mismatch': 'The header submitted for a checkpoint is not the one that was voted for.',
  'certificate-height-mismatch': 'The votes submitted for a checkpoint are for another height.',
  'certificate-no-quorum':
    "A checkpoint's signers hold no more than two thirds of the power that the parent has confirmed.",
  'certificate-signature-invalid': "A signature in a checkpoint's certificate is not valid.",
  'checkpoint-hash-conflict':
    "The parent holds a checkpoint of an older subnet that names another block than the subnet's own.",
  'checkpoint-not-held': "The parent's record of an older subnet lacks a checkpoint that its own count says it has.",
  'no-parent': 'No source for the parent chain is set.',
  'not-submitted': 'The checkpoint has not been submitted to the parent yet.',
  'parent-behind': "The parent's sources end below a block that the subnet has taken as final.",
  'parent-hash-conflict': "The subnet took as final a parent block that is not the parent's.",
  'parent-hash-mismatch': "Validators voted for a block that is not the parent's.",
  'parent-mismatch': 'The given parent knows the subnet otherwise than the subnet knows itself: it is another network.',
  'parent-not-compared': "No source keeps what is needed to compare the parent's hashes with the subnet's own.",
  'parent-validators-no-quorum': "The validators that the parent has confirmed did not sign the subnet's block.",
  'root-chain': 'The chain has no parent, and a committed block is final.',
  'submission-indirect':
    'The checkpoint reached the parent through another contract, so its certificate cannot be read.',
  'subnet-id-mismatch': "The chain's gateway names another subnet than the one asked for.",
  'subnet-not-named': 'An older subnet cannot prove its own id, and none was given.',
  'subnet-not-on-parent': 'The given parent has no such active subnet.',
  'top-down-not-applied': 'A block names a parent block as final, and the gateway did not move to it.',
  'top-down-unknown': 'A block holds a message of an unknown form, which may be a top-down step.',
  'validators-changed-in-block':
    "The parent's record of the validators changed within the block that took the checkpoint.",
  'wrong-chain': 'The source serves another chain.',
} as const;
