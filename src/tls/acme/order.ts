// One order of a certificate by HTTP-01 (RFC 8555).
import { setTimeout as sleep } from 'node:timers/promises';
import acme, { type Client, type Order } from 'acme-client';
import type { StoredCertificate } from './store.js';
import type { Transport } from './transport.js';

const FIRST_POLL_MS = 250;
const MAX_POLL_MS = 5000;
/** The longest that a common name may be. */
const MAX_COMMON_NAME = 64;

/** What to order, and from whom. It crosses between processes. */
export interface OrderDetails {
  readonly directoryUrl: string;
  /** PEM with the root of the authority's own HTTPS; null for the public ones. */
  readonly directoryTrust: string | null;
  readonly domains: readonly string[];
  readonly email: string | null;
  readonly keyType: 'EC' | 'RSA';
  readonly externalAccount: { readonly kid: string; readonly hmacKey: string } | null;
}

export interface OrderMeans {
  readonly accountKey: string;
  readonly transport: Transport;
  /** From tokens to their answers, for the server to give while the order runs. */
  readonly challenges: Map<string, string>;
  readonly signal: AbortSignal;
}

export async function newPrivateKey(type: 'EC' | 'RSA'): Promise<string> {
  return String(await (type === 'EC' ? acme.crypto.createPrivateEcdsaKey() : acme.crypto.createPrivateRsaKey()));
}

export async function orderCertificate(details: OrderDetails, means: OrderMeans): Promise<StoredCertificate> {
  const { directoryUrl, domains, email, keyType, externalAccount } = details;
  const client = new acme.Client({
    directoryUrl,
    accountKey: means.accountKey,
    externalAccountBinding: externalAccount ?? undefined,
  });
  (client as unknown as { http: { request: Transport['request'] } }).http.request = means.transport.request;

  // For a key that it knows, the authority answers with the account that it has.
  await client.createAccount({ termsOfServiceAgreed: true, contact: email ? [`mailto:${email}`] : [] });
  const order = await client.createOrder({ identifiers: domains.map((value) => ({ type: 'dns', value })) });
  await acceptChallenges(client, order, means.challenges);
  const ready = await settled(client, order, means);

  const privateKey = await newPrivateKey(keyType);
  const commonName = domains.find(({ length }) => length <= MAX_COMMON_NAME);
  const [, request] = await acme.crypto.createCsr({ commonName, altNames: [...domains] }, privateKey);
  await client.finalizeOrder(ready, request);
  return { domains, chain: await client.getCertificate(await settled(client, order, means)), privateKey };
}

async function acceptChallenges(client: Client, order: Order, answers: Map<string, string>): Promise<void> {
  for (const { status, identifier, challenges } of await client.getAuthorizations(order)) {
    if (status === 'valid') continue;
    const challenge = challenges.find(({ type }) => type === 'http-01');
    if (!challenge) throw new Error(`the authority offers no HTTP-01 challenge for ${identifier.value}`);
    answers.set(challenge.token, await client.getChallengeKeyAuthorization(challenge));
    // After a crash the authority may hand back an order whose challenge it is already checking.
    if (challenge.status === 'pending') await client.completeChallenge(challenge);
  }
}

/** Waits until the next step is ours. */
async function settled(client: Client, order: Order, { transport, signal }: OrderMeans): Promise<Order> {
  for (let delayMs = FIRST_POLL_MS; ; delayMs = Math.min(2 * delayMs, MAX_POLL_MS)) {
    const current = await client.getOrder(order);
    if (current.status === 'ready' || current.status === 'valid') return current;
    if (current.status === 'invalid') throw new Error(await whyInvalid(client, current));
    await sleep(Math.max(delayMs, transport.retryAfterMs), undefined, { signal });
  }
}

async function whyInvalid(client: Client, order: Order): Promise<string> {
  const detailOf = (problem?: { detail?: string }): string | undefined => problem?.detail;
  const failures = (await client.getAuthorizations(order)).flatMap(({ identifier, challenges }) =>
    challenges.filter(({ error }) => error).map(({ error }) => `${identifier.value}: ${detailOf(error)}`),
  );
  if (failures.length === 0) return detailOf(order.error) ?? 'the authority has dropped the order';
  return `${failures.join('; ')}; port 80 of each domain must lead to this server`;
}
