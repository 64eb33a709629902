import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../core/errors.js';
import { logger } from '../../core/log.js';
import { lifeLeft } from '../certificates.js';
import { pemCertificates, pemIdentity } from '../pem.js';
import type { OrderDetails } from './order.js';
import { type Account, AcmeStore, type StoredCertificate } from './store.js';

const log = logger('tls.acme');
const HOUR_MS = 3_600_000;
const MAX_RETRY_DELAY_MS = 6 * HOUR_MS;
const ORDER_TIMEOUT_MS = 10 * 60_000;
/** A certificate is renewed when this share of its life is left, as Let's Encrypt advises. */
const RENEW_AT = 1 / 3;

export interface RenewalPlan extends OrderDetails {
  readonly storeDir: string;
  readonly retryDelayMs: number;
}

/** Keeps one certificate current, from `begin` until `end`. */
export class Renewal {
  readonly challenges = new Map<string, string>();
  readonly store: AcmeStore;
  certificate: StoredCertificate | null = null;

  readonly #plan: RenewalPlan;
  readonly #onRenewed: (certificate: StoredCertificate) => void;
  readonly #stop = new AbortController();
  #account: Account | null = null;
  #running: Promise<void> | null = null;

  constructor(plan: RenewalPlan, onRenewed: (certificate: StoredCertificate) => void) {
    this.store = new AcmeStore(plan.storeDir, plan.directoryUrl, plan.domains[0]!);
    this.#plan = plan;
    this.#onRenewed = onRenewed;
  }

  async load(): Promise<void> {
    await this.store.tidy();
    this.#account = await this.store.readAccount();
    this.certificate = await this.store.readCertificate();
  }

  begin(): void {
    this.#running ??= this.#run().catch((error: unknown) => {
      if (!this.#stop.signal.aborted) log.error({ err: error }, 'Renewal has stopped');
    });
  }

  async end(): Promise<void> {
    this.#stop.abort();
    await this.#running;
  }

  async #run(): Promise<void> {
    const { domains, retryDelayMs } = this.#plan;
    const asked = Date.parse(this.#account?.notBefore ?? '') || 0;
    if (asked > Date.now() && asked > this.#dueAt())
      log.warn(`The authority has asked to wait until ${this.#account!.notBefore}`);

    for (let failures = 0, notBefore = asked; ;) {
      await this.#sleepUntil(Math.max(notBefore, this.#dueAt()));
      try {
        await this.#renew();
        failures = 0;
        // Even a certificate that is due on arrival does not set off a stream of orders.
        notBefore = Date.now() + retryDelayMs;
      } catch (error) {
        this.#stop.signal.throwIfAborted();
        // The jitter keeps servers that failed together from coming back together.
        const backOffMs = Math.min(retryDelayMs * 2 ** failures++, MAX_RETRY_DELAY_MS) * (1 + Math.random() / 10);
        notBefore = Math.max(Date.now() + backOffMs, Date.parse(this.#account?.notBefore ?? '') || 0);
        const next = new Date(notBefore).toISOString();
        log.error(
          `Cannot obtain a certificate for ${domains.join(', ')}: ${messageOf(error) || String(error)}. Next try: ${next}`,
        );
      }
    }
  }

  #dueAt(): number {
    const { certificate } = this;
    if (!certificate || certificate.domains.toSorted().join() !== this.#plan.domains.toSorted().join()) return 0;
    const leaf = pemCertificates(certificate.chain)[0]!;
    const end = Date.parse(leaf.validTo);
    return end - (end - Date.parse(leaf.validFrom)) * RENEW_AT;
  }

  /** In steps, because a timer stands still while the machine sleeps, and knows nothing of a clock that is set. */
  async #sleepUntil(time: number): Promise<void> {
    const options = { signal: this.#stop.signal, ref: false };
    while (Date.now() < time) await sleep(Math.min(time - Date.now(), HOUR_MS), undefined, options);
  }

  async #renew(): Promise<void> {
    const certificate = await this.#order();
    const [leaf] = pemIdentity('', certificate.chain, certificate.privateKey, '').chain;
    if (lifeLeft(leaf) < 0) throw new Error("the new certificate has expired already; check this machine's clock");
    await this.store.writeCertificate(certificate).catch((error: unknown) => {
      log.error(`The new certificate is served but not kept: ${messageOf(error)}`);
    });
    this.certificate = certificate;
    log.info(
      `Obtained a certificate for ${certificate.domains.join(', ')}, valid until ${new Date(leaf.validTo).toISOString()}`,
    );
    this.#onRenewed(certificate);
  }

  async #order(): Promise<StoredCertificate> {
    const [{ newPrivateKey, orderCertificate }, { AuthorityBusy, Transport }] = await Promise.all([
      import('./order.js'),
      import('./transport.js'),
    ]);
    const privateKey = this.#account?.privateKey ?? (await newPrivateKey('EC'));
    // Writing each time finds a store that cannot be written before a certificate is spent on it.
    await this.store.writeAccount((this.#account = { privateKey }));

    const timeout = AbortSignal.timeout(ORDER_TIMEOUT_MS);
    const signal = AbortSignal.any([this.#stop.signal, timeout]);
    const transport = new Transport(this.#plan.directoryTrust, signal);
    try {
      return await orderCertificate(this.#plan, {
        accountKey: privateKey,
        transport,
        challenges: this.challenges,
        signal,
      });
    } catch (error) {
      if (error instanceof AuthorityBusy && error.retryAfterMs > 0) {
        const notBefore = new Date(Date.now() + error.retryAfterMs).toISOString();
        await this.store.writeAccount((this.#account = { privateKey, notBefore }));
      }
      throw timeout.aborted ? new Error(`the order took more than ${ORDER_TIMEOUT_MS / 60_000} minutes`) : error;
    } finally {
      this.challenges.clear();
      await transport.close();
    }
  }
}
