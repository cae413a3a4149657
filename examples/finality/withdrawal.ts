import type { Client } from 'ipc-sextant';

/** Follows a withdrawal to its payment. It says "Paid" only with a proof. */
export async function followWithdrawal(client: Client, tx: string, show: (text: string) => void): Promise<void> {
  try {
    const { messages } = await client.waitFor(
      { message: tx },
      { onUpdate: (now) => show(now.verdict === 'verified' ? `${now.messages[0]?.status}…` : now.message) },
    );
    show(`Paid: ${messages.map(({ summary }) => summary[0]).join(' ')}`);
  } catch (error) {
    show(`No proof of payment: ${(error as Error).message}`);
  }
}
