/**
 * Follows one message through a tree of subnets, and then its result back. This gathers the facts,
 * `core/ipc/fate.ts` judges them, and `words.ts` says what they mean.
 */
import type { Coin } from '../../../core/ipc/coin.ts';
import type { Diagnosis } from '../../../core/ipc/diagnosis.ts';
import { addressOf, type Envelope, type IpcAddress, RESULT, subnetIdOf } from '../../../core/ipc/envelope.ts';
import { type Fate, holdsBack, judgeFate, type Stop, type Trail } from '../../../core/ipc/fate.ts';
import { batchHeightOf } from '../../../core/ipc/gateway.ts';
import { raisedAmong } from '../../../core/ipc/health.ts';
import { type Refusal, turnAt } from '../../../core/ipc/route.ts';
import { formatSubnetId, parentSubnetId, type SubnetId } from '../../../core/ipc/subnet-id.ts';
import { derive, hasValue, ifAvailable, type Reading } from '../../../core/reading.ts';
import { failureOf } from '../../../core/verdict.ts';
import type { Rung } from '../finality/ladder.ts';
import type { ParentLink } from '../finality/link.ts';
import { timeOf } from '../finality/pace.ts';
import type { Sent } from '../finality/sent.ts';
import { cross, type Departure, type Landing } from './crossing.ts';
import { type Reply, readReply } from './outcome.ts';
import { heightOf, passUp, readRefusal } from './passage.ts';
import { readPayout } from './payout.ts';
import type { Territory } from './territory.ts';

export interface Journey extends Fate {
  readonly sent: Sent;
  /** What its value counts. */
  readonly coin: Coin;
  /** The way there. */
  readonly hops: readonly Rung[];
  /** The way of its result, once there is one. */
  readonly back: readonly Rung[];
  /** The states by which its remaining hops have not happened yet. */
  readonly waiting?: Reading<unknown>;
  /** A refund would go to an account, and so can never be paid. */
  readonly toAccount: boolean;
  /** The raised checks that keep it, or its result, from going on. */
  readonly heldBy: readonly Diagnosis[];
}

interface End {
  readonly landing: Landing;
  readonly refusal?: Reading<Refusal>;
}

const stopOf = ({ landing: { here, height, evidence }, refusal }: End): Reading<Stop> =>
  derive({ chain: here, height, refused: refusal !== undefined }, refusal ? [evidence, refusal] : [evidence]);

const originOf = ({ subnet, direction }: Sent | Departure): SubnetId =>
  direction === 'up' ? subnet : (parentSubnetId(subnet) as SubnetId);

/** The facts of one journey. Those that were found stay when a source fails. */
class Walk {
  readonly hops: Rung[] = [];
  readonly back: Rung[] = [];
  readonly found: { -readonly [Fact in Exclude<keyof Trail, 'envelope'>]?: Trail[Fact] } = {};
  sent: Sent;
  waitsOn?: ParentLink;
  readonly #territory: Territory;

  constructor(territory: Territory, sent: Sent) {
    this.#territory = territory;
    this.sent = sent;
  }

  async run(): Promise<void> {
    const { kind, from, to, value } = this.sent.envelope.value;
    const end = await this.#carry(await this.#start(), to, this.hops);
    if (!end) return;
    this.found.end = stopOf(end);
    if (kind === RESULT) return value ? this.#pay(end, to) : undefined;

    const reply = await readReply(end.landing, this.sent.envelope, end.refusal).catch((error) => {
      if (failureOf(error).reason === 'message-event-forged') this.found.end = undefined;
      throw error;
    });
    this.found.answer = reply;
    this.#confirm(end.landing, reply);
    const { here, host, height } = end.landing;
    this.back.push({
      name: 'answered',
      chain: formatSubnetId(here),
      state: 'reached',
      text: 'The gateway sent a result back.',
      height,
      time: await timeOf(host, height),
      evidence: reply.evidence,
    });
    const home = await this.#carry(reply.departure, from, this.back);
    if (!home) return;
    this.found.back = stopOf(home);
    if (value && hasValue(reply.outcome) && reply.outcome.value !== 'ok') await this.#pay(home, from, this.sent.direct);
  }

  async #start(): Promise<Departure> {
    const { subnet, direction, height, envelope, nonces } = this.sent;
    // An envelope that only an event gave may be proven at its end, so the hops on the way leave it out.
    if (direction === 'down') return { direction, subnet, height, sent: [], nonces, first: true };
    const { period } = (await this.#territory.link(subnet)).subnet.value;
    return { direction, subnet, checkpoint: batchHeightOf(height, period), envelope };
  }

  /** From link to link, until a gateway delivers or refuses it. `undefined` while it waits. */
  async #carry(departure: Departure, to: IpcAddress, hops: Rung[]): Promise<End | undefined> {
    const landing = await cross(this.#territory, departure, hops);
    if ('waitsOn' in landing) {
      this.waitsOn = landing.waitsOn;
      this.found.waiting = derive(originOf(departure), [landing.waitsOn.subnet, landing.waitsOn.onParent]);
      return undefined;
    }
    const turn = turnAt(landing.here, subnetIdOf(to.subnetId));
    if (turn.way === 'deliver') return { landing };
    const refusal = await readRefusal(landing, turn);
    if (refusal.value) return { landing, refusal: derive(refusal.value, [refusal]) };
    // Whatever is passed up came up, so its envelope is known.
    const onward: Departure =
      turn.way === 'down'
        ? { direction: 'down', subnet: turn.into, height: heightOf(landing), sent: [landing.evidence, refusal] }
        : await passUp(this.#territory, landing, (departure as { envelope: Reading<Envelope> }).envelope.value);
    return this.#carry(onward, to, hops);
  }

  /** A stored result proves the message that it names, and its sender too if no other is possible. */
  #confirm({ departure, step }: Landing, { evidence }: Reply): void {
    const { envelope, soleSender, transaction } = this.sent;
    if (envelope.verdict === 'verified' || departure.direction !== 'down' || evidence.verdict !== 'verified') return;
    const named = derive(envelope.value, [evidence]);
    const onlyThatBlock = departure.first && step?.from === soleSender?.value.from && step?.to === soleSender?.value.to;
    const sender = onlyThatBlock && soleSender && transaction && derive(transaction.value, [named, soleSender]);
    this.sent = { ...this.sent, envelope: named, transaction: sender || transaction };
  }

  async #pay({ landing, refusal }: End, to: IpcAddress, signed?: Reading<unknown>): Promise<void> {
    const owed = { sender: addressOf(to.rawAddress), amount: this.sent.envelope.value.value, signed };
    if (!refusal) this.found.payout = await readPayout(this.#territory, landing, owed);
  }
}

async function firstHop(territory: Territory, sent: Sent): Promise<Rung> {
  const { direction, height, envelope, transaction } = sent;
  const host = await ifAvailable(territory.host(originOf(sent)));
  return {
    name: 'sent',
    chain: formatSubnetId(originOf(sent)),
    state: 'reached',
    text:
      direction === 'up' ? 'The gateway queued it for the next checkpoint.' : 'The gateway sent it towards the subnet.',
    height,
    time: host && (await ifAvailable(timeOf(host, height))),
    evidence: derive(undefined, transaction ? [envelope, transaction] : [envelope]),
  };
}

/** Where the proofs end on the way, the last hop says why. */
export async function follow(territory: Territory, start: Sent): Promise<Journey> {
  const walk = new Walk(territory, start);
  const { hops, back, found } = walk;
  try {
    await walk.run();
  } catch (error) {
    const lost = failureOf(error);
    found.lost = lost;
    (back.length ? back : hops).push({
      name: 'onward',
      chain: '',
      state: 'unknown',
      text: lost.message,
      evidence: lost,
    });
  }
  const { sent, waitsOn } = walk;
  const [first, coin, checks] = await Promise.all([
    firstHop(territory, sent),
    territory.coin(sent.subnet),
    waitsOn ? territory.checks(waitsOn) : [],
  ]);
  const ahead = (back.length ? back : hops).filter(({ state }) => state === 'waiting').map(({ name }) => name);
  const governing = checks.filter(({ code }) => holdsBack(code, ahead));
  // An estimate assumes that nothing stands in the way, and only a clear check shows that.
  const isClear = governing.every(({ outcome }) => outcome === 'clear');
  const shown = (hop: Rung): Rung => (hop.state === 'waiting' && !isClear ? { ...hop, expectedAt: undefined } : hop);
  const ofThisMessage = (hop: Rung): Rung =>
    hop.state === 'reached' && hop.name === 'applied'
      ? { ...hop, evidence: derive(undefined, [hop.evidence, sent.envelope]) }
      : hop;
  return {
    ...judgeFate({ ...found, envelope: sent.envelope }),
    sent,
    coin,
    hops: [first, ...hops.map(ofThisMessage).map(shown)],
    back: back.map(shown),
    waiting: found.waiting,
    toAccount: sent.direct !== undefined || found.payout?.senderHasCode?.value === false,
    heldBy: raisedAmong(governing),
  };
}
