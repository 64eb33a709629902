import type { Peer, SharedService } from '../../core/hub.js';
import { Renewal, type RenewalPlan } from './renewal.js';
import type { StoredCertificate } from './store.js';

/** A certificate, and the file that keeps it. */
export interface Issued extends StoredCertificate {
  readonly file: string;
}

export interface AcmeApi {
  /** Returns the certificate that there is. Each later one comes as an event. */
  subscribe(plan: RenewalPlan): Promise<Issued | null>;
  /** This client is listening, so challenges can be answered. */
  begin(): void;
  answer(token: string): string | null;
}

interface Subscription {
  readonly renewal: Renewal;
  readonly loaded: Promise<void>;
  readonly peers: Set<Peer<Issued>>;
}

/** Orders each certificate once, however many workers serve it, and knows the answer to whichever of them is challenged. */
export class AcmeService implements SharedService<AcmeApi, Issued> {
  static readonly url = import.meta.url;
  readonly #byPlan = new Map<string, Subscription>();
  #ending: Promise<unknown> = Promise.resolve();

  open(peer: Peer<Issued>): AcmeApi {
    let mine: Subscription | null = null;
    return {
      subscribe: async (plan) => {
        const { renewal, loaded } = (mine = this.#join(plan, peer));
        await loaded;
        return renewal.certificate && { ...renewal.certificate, file: renewal.store.certificateFile };
      },
      begin: () => mine?.renewal.begin(),
      // During a restart with new settings, an old worker may be asked about the order of a new one.
      answer: (token) =>
        [...this.#byPlan.values()].map(({ renewal }) => renewal.challenges.get(token)).find(Boolean) ?? null,
    };
  }

  async close(): Promise<void> {
    await Promise.all([this.#ending, ...[...this.#byPlan.values()].map(({ renewal }) => renewal.end())]);
  }

  #join(plan: RenewalPlan, peer: Peer<Issued>): Subscription {
    const key = JSON.stringify(plan);
    const subscription = this.#byPlan.get(key) ?? subscriptionTo(plan);
    this.#byPlan.set(key, subscription);
    subscription.peers.add(peer);
    peer.onClose(() => {
      subscription.peers.delete(peer);
      if (subscription.peers.size > 0) return;
      this.#byPlan.delete(key);
      this.#ending = Promise.all([this.#ending, subscription.renewal.end()]);
    });
    return subscription;
  }
}

function subscriptionTo(plan: RenewalPlan): Subscription {
  const peers = new Set<Peer<Issued>>();
  const renewal: Renewal = new Renewal(plan, (certificate) => {
    for (const peer of peers) peer.notify({ ...certificate, file: renewal.store.certificateFile });
  });
  return { renewal, peers, loaded: renewal.load() };
}
