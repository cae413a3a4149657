import fc from 'fast-check';
import { beforeEach, describe, expect, it } from 'vitest';
import { additionsOf, apart, beside, merged, replacing } from '../../../src/ui/features/networks/changes.ts';
import { readIntent, readShelf, writeShelf } from '../../../src/ui/session/network-storage.ts';
import { runOnce } from '../../../src/ui/session/opening.ts';
import { discard, findSaved, put, restore, sweep } from '../../../src/ui/session/saved-networks.ts';
import { anchorOf, parseSettings } from '../../../src/ui/session/settings.ts';
import { BRIDGE, CHAINS, NOW, root, rpc, subnetId, Tab } from './tab.ts';

const PARENT = `parent-rpc=${rpc('parent')}&parent-trust=${root('parent')}`;
const ALPHA = `name=Alpha&rpc=${rpc('alpha')}&trust=${root('alpha')}&${PARENT}`;
const beta = (trust = root('beta')) => `name=Beta&rpc=${rpc('beta')}&trust=${trust}`;

let tab: Tab;
const queries = () => tab.saved.map(({ settings }) => decodeURIComponent(`${settings.params}`));
const offer = () => additionsOf(tab.saved[0].settings, tab.opening.network.settings);

beforeEach(() => {
  tab = new Tab();
  tab.connect(ALPHA);
});

describe('connecting', () => {
  it("with a saved network's root asks, and even a yes loses nothing to sources of another chain", () => {
    const question = tab.connect(beta(root('alpha')));
    expect([question?.about, question?.saved.settings.name, queries()]).toEqual(['root', 'Alpha', [ALPHA]]);
    tab.apply({ intent: question.intent });
    expect([tab.shown, queries()]).toEqual([undefined, [ALPHA]]);
  });

  it('asks too when a change gives one network the root of another', () => {
    tab.connect(beta());
    expect(tab.connect(beta(root('alpha')), root('beta'))?.saved.settings.name).toBe('Alpha');
  });

  it("with a parent's root asks, and never shows the parent's stored tip", () => {
    const question = tab.connect(beta(root('parent')));
    expect(question?.about).toBe('parent-root');
    tab.apply({ intent: question.intent });
    tab.reload();
    expect([tab.shown, queries()]).toEqual([undefined, [ALPHA]]);
    expect(tab.connect(`rpc=${rpc('parent')}&trust=${root('parent')}`)).toBeUndefined();
    expect(tab.shown?.chainId).toBe('parent');
  });

  it.each([
    ['the very same', `${beta(root('parent'))}&${PARENT}`],
    ['another block', `peer=${BRIDGE}&trust=${root('parent', 9)}&${PARENT}`],
  ])("with %s as the parent's root says so, also after a reload", (_, query) => {
    tab.link(query);
    tab.reload();
    expect([tab.opening?.kind, tab.shown, queries()]).toEqual(['one-chain', undefined, [ALPHA]]);
  });

  it('with a wrong hash saves nothing, so that the right link is not suspect', () => {
    tab.connect(beta(root('wrong')));
    tab.back();
    expect(queries()).toEqual([ALPHA]);
    tab.link(beta());
    expect(queries()).toEqual([beta(), ALPHA]);
  });

  it('with a wrong hash for the parent makes the right one an offer, not a suspect', () => {
    tab.connect(`${beta()}&parent-rpc=${rpc('parent')}&parent-trust=${root('wrong')}`);
    tab.link(`${beta()}&${PARENT}`);
    expect(offer()).toEqual([['parent-trust', root('parent')]]);
  });

  it('while the node is down saves the network, as typed, once it answers', () => {
    tab.online = false;
    tab.connect(beta());
    expect(queries()).toEqual([ALPHA]);
    tab.online = true;
    tab.reload();
    expect(tab.saved[0]).toMatchObject({ chainId: 'beta', origin: { kind: 'pasted' } });
  });

  it('keeps the old root until the new one verifies, and asks if that is of another chain', () => {
    const renew = (trust: string) => tab.connect(`name=Alpha&peer=${BRIDGE}&trust=${trust}`, root('alpha'));
    renew(root('wrong'));
    renew(root('beta'));
    expect([tab.opening.conflict.about, tab.shown, queries()]).toEqual(['chain', undefined, [ALPHA]]);
    renew(root('alpha', 9));
    expect(tab.saved.map(({ settings }) => settings.trust?.height)).toEqual([9]);
  });
});

describe('a link', () => {
  it.each([
    ['the same root and another source', `rpc=${rpc('alpha', 9)}&trust=${root('alpha').toLowerCase()}`, undefined],
    ['another chain', beta(), undefined],
    ['a later clock', `trust=${root('alpha')}&now=2999-01-01`, undefined],
    ['another root for a saved source', `rpc=alpha.localhost:1&trust=${root('wrong')}`, 'root'],
    ['another root of a saved chain', `rpc=${rpc('alpha', 9)}&trust=${root('alpha', 9)}`, 'root'],
    [
      'a parent that vouches for a saved chain',
      `peer=${BRIDGE}&parent-trust=${root('parent', 9)}&subnet=/r1/alpha`,
      'root',
    ],
    ["another parent's root", `trust=${root('alpha')}&parent-trust=${root('parent', 9)}`, 'parent-root'],
    ['another kind of parent', `trust=${root('alpha')}&parent-f3=mainnet`, 'parent-root'],
    ['an earlier clock', `trust=${root('alpha')}&now=2020-01-01`, 'rules'],
    ['another trusting period', `trust=${root('alpha')}&trusting-period=999d`, 'rules'],
  ])('with %s', (_, query, about) => {
    tab.link(query);
    expect([tab.opening.conflict?.about, tab.shown === undefined]).toEqual([about, about !== undefined]);
    expect(queries()).toContain(ALPHA);
  });

  it('offers its new sources and parent, and adds them to the saved ones', () => {
    tab.connect(beta());
    tab.link(`rpc=${rpc('beta', 2)}&rpc=beta.localhost:1/&trust=${root('beta')}&${PARENT}`);
    expect(offer().map(([name]) => name)).toEqual(['rpc', 'parent-trust', 'parent-rpc']);
    expect(queries()[0]).toBe(beta());
    const both = merged(tab.saved[0], tab.opening.network);
    expect(both).toMatchObject({
      settings: { name: 'Beta', rpcs: [rpc('beta'), rpc('beta', 2)], parentRpcs: [rpc('parent')] },
      origin: { kind: 'pasted' },
      parentOrigin: { kind: 'link' },
    });
  });

  it('that changes the parent or the rules takes nothing else with it', () => {
    tab.link(
      `rpc=${rpc('alpha', 2)}&trust=${root('alpha')}&parent-f3=mainnet&parent-rpc=${rpc('lotus')}&trusting-period=2d`,
    );
    tab.apply(replacing(tab.opening.conflict, tab.opening.network));
    expect(tab.saved[0].settings).toMatchObject({
      name: 'Alpha',
      rpcs: [rpc('alpha'), rpc('alpha', 2)],
      parentTrust: undefined,
      parentF3: 'mainnet',
      parentRpcs: [rpc('lotus')],
      trustingPeriodMs: 2 * 86_400_000,
    });
  });

  it('does not lend a saved name to another chain', () => {
    tab.link(beta().replace('Beta', 'alpha'));
    expect([tab.shown, tab.saved[0].settings.name]).toEqual([{ name: undefined, chainId: 'beta' }, undefined]);
  });

  it('to a sibling on the same bridge is no rival, and the one back opens the saved network', () => {
    const follow = (chain: string) => tab.link(`subnet=${subnetId(chain)}&peer=${BRIDGE}&${PARENT}`);
    tab.connect(`${ALPHA}&peer=${BRIDGE}&subnet=${subnetId('alpha')}`, root('alpha'));
    follow('beta');
    expect(tab.shown).toEqual({ name: undefined, chainId: 'beta' });
    follow('alpha');
    expect([tab.shown, tab.saved.length]).toEqual([{ name: 'Alpha', chainId: 'alpha' }, 2]);
  });
});

describe('a password or key', () => {
  const locked = 'http://me:secret@beta.localhost:1/?token=secret';

  it('is in no address, and is still used after a reload', () => {
    tab.online = false;
    tab.connect(`rpc=${encodeURIComponent(locked)}&trust=${root('beta')}`);
    for (const online of [false, true, true]) {
      tab.online = online;
      tab.reload();
      expect(tab.opening.network.settings.rpcs).toEqual([locked]);
    }
    expect([tab.history.join().includes('secret'), offer()]).toEqual([false, []]);
  });

  it('goes to no other address, and a new one is offered', () => {
    tab.connect(`rpc=${encodeURIComponent(locked)}&trust=${root('beta')}`);
    tab.link(`rpc=${rpc('beta', 2)}&trust=${root('beta')}`);
    expect(tab.opening.network.settings.rpcs).toEqual([rpc('beta', 2)]);
    tab.link(`rpc=http://me:new@beta.localhost:1&trust=${root('beta')}`);
    expect(merged(tab.saved[0], tab.opening.network).settings.rpcs).toEqual(['http://me:new@beta.localhost:1']);
  });
});

describe('forgetting', () => {
  it('outlasts Back and a reload, but not following the link again', () => {
    tab.forget(root('alpha'));
    tab.back();
    tab.reload();
    expect(queries()).toEqual([]);
    tab.link(ALPHA);
    expect(queries()).toEqual([ALPHA]);
  });

  it('can be undone for a day, with the headers', () => {
    const before = tab.saved;
    tab.forget(root('alpha'));
    tab.change((shelf) => restore(sweep(shelf, NOW + 86_000_000), shelf.removed[0], NOW));
    expect([readShelf(), tab.headers.has(root('alpha'))]).toEqual([{ saved: before, removed: [] }, true]);
    tab.forget(root('alpha'));
    tab.change((shelf) => sweep(shelf, NOW + 86_400_000));
    expect([readShelf().removed, tab.headers.has(root('alpha'))]).toEqual([[], false]);
  });

  it("a parent leaves the headers that its subnet's network goes on from", () => {
    tab.connect(`rpc=${rpc('parent')}&trust=${root('parent')}`);
    tab.forget(root('parent'));
    tab.change((shelf) => discard(shelf, shelf.removed[0]));
    expect(tab.headers).toContain(root('parent'));
  });

  it.each([
    ['', '&trusting-period=2d', false],
    ['', '&trusting-period=30d', true],
    ['&now=2020-01-01', '', false],
  ])('and a change from the rules %j to %j keep the headers: %s', (before, after, kept) => {
    tab.connect(ALPHA + before, root('alpha'));
    tab.online = false;
    tab.connect(ALPHA + after, root('alpha'));
    expect(tab.headers.has(root('alpha'))).toBe(kept);
  });
});

describe('the stored list', () => {
  it('keeps what it cannot read, and the entries beside it', () => {
    const good = { query: `trust=${root('beta')}`, origin: { kind: 'link' } };
    tab.local.set('sextant.networks.v1', JSON.stringify([null, 7, { query: 'trust=x' }, good]));
    tab.connect(ALPHA);
    expect([tab.saved.length, JSON.parse(tab.local.get('sextant.networks.v1')).length]).toEqual([2, 5]);
  });

  it.each([
    ['never verified', { query: beta(root('wrong')) }],
    ["is the parent's", { query: `${beta(root('parent'))}&${PARENT}`, chainId: 'parent' }],
  ])('may hold a root that %s, which makes no link suspect', (_, slip) => {
    tab.local.set('sextant.networks.v1', JSON.stringify([{ ...slip, origin: { kind: 'pasted' } }]));
    tab.link(beta());
    expect([tab.shown?.chainId, tab.saved.length]).toEqual(['beta', 2]);
  });

  it('refuses a 51st network, and loses none for it', () => {
    const add = (height: number) =>
      writeShelf(
        put(readShelf(), { settings: parseSettings(`trust=${root('beta', height)}`), origin: { kind: 'link' } }),
      );
    expect(Array.from({ length: 50 }, (_, at) => add(at + 1)).indexOf(false)).toBe(49);
    expect(queries().at(-1)).toBe(ALPHA);
  });
});

describe('any sequence of steps and slips', () => {
  const chain = fc.constantFrom(...CHAINS);
  const anyRoot = fc.tuple(fc.constantFrom(...CHAINS, 'wrong'), fc.constantFrom(2, 9)).map((pair) => root(...pair));
  /** Named after the chain that the person means. The root is often right, and otherwise any. */
  const query = fc
    .record({
      meant: chain,
      port: fc.constantFrom(1, 1, 2, 'bridge'),
      trust: fc.oneof(fc.constant('own'), fc.constant('vouched'), anyRoot),
      parent: fc.oneof(fc.constant(undefined), fc.constant(root('parent')), anyRoot),
      period: fc.constantFrom('', '', '', '&trusting-period=2d'),
    })
    .map(({ meant, port, trust, parent, period }) => {
      const isVouched = trust === 'vouched' && meant !== 'parent';
      const above = isVouched ? root('parent') : parent;
      return [
        `name=${meant}${period}`,
        port === 'bridge' ? `peer=${BRIDGE}` : `rpc=${rpc(meant, port)}`,
        isVouched ? `subnet=${subnetId(meant)}` : `trust=${trust.includes(':') ? trust : root(meant)}`,
        ...(above ? [`parent-rpc=${rpc('parent')}&parent-trust=${above}`] : []),
      ].join('&');
    });
  const kind = fc.constantFrom('connect', 'edit', 'link', 'link', 'forget', 'undo', 'back', 'reload', 'answer', 'flip');
  const step = fc.record({ kind, query, choice: fc.nat(11) });

  /** Returns the anchors of the saved networks that the person has been asked about, or has pointed at. */
  function play({ kind, query, choice }): (string | undefined)[] {
    const pick = (list) => list[choice % list.length];
    const anchor = pick(tab.saved) && anchorOf(pick(tab.saved).settings);
    const { opening } = tab;
    if (kind === 'link') tab.link(query);
    if (kind === 'back') tab.back();
    if (kind === 'reload') tab.reload();
    if (kind === 'flip') tab.online = !tab.online;
    if (kind === 'forget') return [anchor, void tab.forget(anchor)];
    if (kind === 'undo' && readShelf().removed.length) {
      const removed = pick(readShelf().removed);
      tab.change((shelf) => restore(shelf, removed, NOW));
      return [anchorOf(removed.settings)];
    }
    if (kind === 'connect' || kind === 'edit') {
      const edited = kind === 'edit' ? anchor : undefined;
      const question = tab.connect(query, edited);
      if (!question || choice % 2) return question ? [] : [edited];
      tab.apply({ intent: question.intent });
      return [edited, anchorOf(question.saved.settings), 'asked'];
    }
    if (kind === 'answer' && opening?.kind === 'conflict') {
      const { conflict, network } = opening;
      const canPart = ['root', 'chain'].includes(conflict.about);
      if (choice % 3 === 0) return [void tab.run(runOnce(apart(conflict, network), true))];
      if (choice % 3 === 1 && canPart) return [void tab.apply(beside(conflict, network))];
      tab.apply(replacing(conflict, network));
      return [anchorOf(conflict.saved.settings), 'asked'];
    }
    const saved = opening?.kind === 'run' && !opening.intent && findSaved(opening.network.settings, tab.saved);
    if (kind !== 'answer' || !saved) return [];
    tab.change((shelf) => put(shelf, merged(saved, opening.network)));
    return [anchorOf(saved.settings)];
  }

  it("changes nothing saved unasked, and shows no chain under another's name", () => {
    const notes = new Map([
      ['sextant.abis.v1', '[{"name":"Token","entries":[]}]'],
      ['sextant.addresses.v1', '[{"chainId":"alpha","address":"f01","label":"Mine"}]'],
    ]);
    const seen = new Set<string>();
    const sequence = fc.property(fc.array(step, { minLength: 15, maxLength: 30 }), (steps) => {
      tab = new Tab();
      for (const [key, value] of notes) tab.local.set(key, value);
      let consent: (string | undefined)[] = [];
      for (const one of steps) {
        const [before, headers, waiting] = [tab.saved, new Set(tab.headers), readIntent()];
        const given = play(one);
        // A yes holds for as long as the network that it was given to waits for its root.
        consent = [...(waiting?.confirmed ? consent : []), ...given];
        const after = readShelf();
        for (const { settings, origin } of before) {
          const now = findSaved(settings, after.saved);
          if (!now) expect(findSaved(settings, after.removed)).toBeDefined();
          if (consent.includes(anchorOf(settings))) continue;
          expect([`${now?.settings.params}`, now?.origin]).toEqual([`${settings.params}`, origin]);
          if (headers.has(`${anchorOf(settings)}`)) expect(tab.headers).toContain(anchorOf(settings));
        }
        if (['back', 'reload', 'forget'].includes(one.kind) && !waiting) {
          expect(after.saved.filter(({ settings }) => !findSaved(settings, before))).toEqual([]);
        }
        for (const { settings } of after.saved) expect(anchorOf(settings)).not.toMatch(/^\d+:F+$/);

        const { shown, opening } = tab;
        seen.add(`${opening?.kind} ${opening?.conflict?.about ?? Boolean(shown)}`);
        if (!shown?.name || shown.name === shown.chainId || ['flip', 'undo', 'forget', 'answer'].includes(one.kind))
          continue;
        // Only a person can call a chain by another's name: in the form, or where a bridge hides the slip in a link.
        const { settings, origin } = opening.network;
        const isSavedSo = findSaved(settings, before)?.settings.name === shown.name;
        const isTaken = before.some((other) => other.settings.name === shown.name && other.chainId !== shown.chainId);
        if (isSavedSo || consent.includes('asked') || consent.includes(anchorOf(settings))) continue;
        if (origin.kind === 'link' || findSaved(settings, before)) expect(isTaken).toBe(false);
        else expect(settings.peers).toEqual([BRIDGE]);
      }
      for (const [key, value] of notes) expect(tab.local.get(key)).toBe(value);
    });
    fc.assert(sequence, { seed: 22, numRuns: 100, endOnFailure: true });
    const conflicts = ['root', 'parent-root', 'rules', 'chain'].map((about) => `conflict ${about}`);
    expect([...seen]).toEqual(expect.arrayContaining([...conflicts, 'one-chain false', 'run true', 'run false']));
  });
});
