// The one place that knows of all serving processes. With workers it lives in the primary, and so outlasts them.
import { finishesWithin } from '../../core/deadline.js';
import { HttpError } from '../../core/errors.js';
import type { Peer, SharedService } from '../../core/hub.js';
import { logger } from '../../core/log.js';
import type { Endpoint, EndpointSettings } from './endpoint.js';
import { type ContextReport, type Report, cpuSeconds } from './report.js';
import { type Overview, type Phase, type Witness, contextsOf } from './status.js';
import { type Tally, Traffic, sum } from './traffic.js';

const log = logger('admin');
/** A process that takes longer is shown as it was last seen. */
const REPORT_TIMEOUT_MS = 3000;

export type Action = 'redeploy' | 'stop' | 'start';

type Ask = { readonly withTree: boolean } | { readonly action: Action; readonly id: string };
/** The process calls `answer` with the serial when it is done. */
export type Question = Ask & { readonly serial: number };

/** What a process has counted since its start. */
export interface Account {
  readonly tallies: readonly Tally[];
  readonly cpuSeconds: number;
}

export interface BoardApi {
  /** Opens the admin port, unless it is open, and returns its number. */
  join(settings: EndpointSettings): Promise<number>;
  enter(phase: Phase): void;
  stoppedContexts(): Promise<string[]>;
  account(account: Account): void;
  report(report: Report, account: Account): void;
  answer(serial: number, problem: string | null): void;
}

interface Member {
  readonly peer: Peer<Question>;
  readonly awaited: Map<number, (problem: string | null) => void>;
  phase: Phase;
  account: Account;
  report: Report | null;
}

export class AdminBoard implements SharedService<BoardApi, Question> {
  static readonly url = import.meta.url;

  readonly #members = new Set<Member>();
  /** What processes that have ended had counted, so that no total ever falls. */
  readonly #past = { traffic: new Traffic(), cpuSeconds: 0 };
  /** The contexts that an operator has stopped, and when. */
  readonly #stopped = new Map<string, Date>();
  #endpoint: Promise<Endpoint> | null = null;
  #commands: Promise<unknown> = Promise.resolve();
  #serial = 0;

  get ready(): boolean {
    return [...this.#members].some(({ phase }) => phase === 'serving');
  }

  open(peer: Peer<Question>): BoardApi {
    const account = { tallies: [], cpuSeconds: 0 };
    const member: Member = { peer, awaited: new Map(), phase: 'starting', account, report: null };
    this.#members.add(member);
    peer.onClose(() => this.#leave(member));
    return {
      join: (settings) => this.#listen(settings),
      enter: (phase) => void (member.phase = phase),
      stoppedContexts: () => this.#stillStopped(),
      account: (latest) => void (member.account = latest),
      report: (report, latest) => void Object.assign(member, { report, account: latest }),
      answer(serial, problem) {
        member.awaited.get(serial)?.(problem);
        member.awaited.delete(serial);
      },
    };
  }

  async close(): Promise<void> {
    await (await this.#endpoint?.catch(() => null))?.close();
  }

  /** Asks every process how it is. */
  async survey(withTree: boolean): Promise<Overview> {
    const silent = new Set(this.#members);
    const ask = async (member: Member): Promise<void> => {
      const serial = ++this.#serial;
      if (await finishesWithin(REPORT_TIMEOUT_MS, this.#ask(member, { withTree }, serial))) silent.delete(member);
      member.awaited.delete(serial);
    };
    await Promise.all([...this.#members].map(ask));

    const members = [...this.#members];
    const traffic = new Traffic().add(this.#past.traffic.tallies);
    for (const { account } of members) traffic.add(account.tallies);
    const witnesses = members.flatMap((member): Witness[] => {
      const { phase, report, account } = member;
      const requests = sum(account.tallies.flatMap(({ byStatus }) => byStatus));
      return report ? [{ ...report, phase, responsive: !silent.has(member), requests }] : [];
    });
    const workers = members.filter(({ report }) => report?.process.pid !== process.pid);
    const cpu = cpuSeconds() + this.#past.cpuSeconds + sum(workers.map(({ account }) => account.cpuSeconds));
    return { ready: this.ready, witnesses, tallies: traffic.tallies, cpuSeconds: cpu };
  }

  /** Has every process do it, after any command that came before. Resolves with the context's id, or throws an `HttpError`. */
  command(action: Action, wanted: string): Promise<string> {
    const done = this.#commands.then(async () => {
      if (!this.ready) throw new HttpError(503, 'The server is starting or stopping');
      const id = identify(wanted, contextsOf((await this.survey(false)).witnesses));
      log.info(`Told to ${action} ${id}`);
      if (action === 'stop') this.#stopped.set(id, new Date());
      else this.#stopped.delete(id);
      const asked = [...this.#members].filter(({ phase }) => phase !== 'stopping');
      return { id, problems: Promise.all(asked.map((member) => this.#ask(member, { action, id }))) };
    });
    // Each deployment takes its changes in turn, so the next command need not wait for this one's outcome.
    this.#commands = done.catch(() => {});
    return done.then(async ({ id, problems }) => {
      const problem = (await problems).find((each) => each !== null);
      if (problem) throw new HttpError(500, `Cannot ${action} ${id}: ${problem}`);
      return id;
    });
  }

  #ask(member: Member, ask: Ask, serial = ++this.#serial): Promise<string | null> {
    return new Promise((resolve) => {
      member.awaited.set(serial, resolve);
      member.peer.notify({ ...ask, serial });
    });
  }

  /** A change to the files of a stopped context deploys it again. */
  async #stillStopped(): Promise<string[]> {
    if (this.#stopped.size === 0) return [];
    const { witnesses } = await this.survey(false);
    for (const { contexts } of witnesses.filter(({ phase }) => phase !== 'starting')) {
      for (const { id, state, deployedAt } of contexts) {
        const stoppedAt = this.#stopped.get(id ?? '');
        if (stoppedAt && state === 'started' && deployedAt! > stoppedAt) this.#stopped.delete(id!);
      }
    }
    return [...this.#stopped.keys()];
  }

  #leave(member: Member): void {
    this.#members.delete(member);
    this.#past.traffic.add(member.account.tallies);
    this.#past.cpuSeconds += member.account.cpuSeconds;
    for (const resolve of member.awaited.values()) resolve(null);
  }

  async #listen(settings: EndpointSettings): Promise<number> {
    this.#endpoint ??= import('./endpoint.js').then(({ openEndpoint }) => openEndpoint(settings, this));
    try {
      const endpoint = await this.#endpoint;
      if (JSON.stringify(endpoint.settings) !== JSON.stringify(settings))
        log.warn(`Changes to the admin module need a restart; it stays on ${endpoint.url}`);
      return endpoint.port;
    } catch (error) {
      this.#endpoint = null;
      throw error;
    }
  }
}

/** The deployment that `wanted` names: by its file, its name or its context path. */
function identify(wanted: string, contexts: readonly ContextReport[]): string {
  const by = (field: 'id' | 'name' | 'contextPath'): ContextReport[] | null => {
    const matches = contexts.filter((each) => each[field] === wanted);
    return matches.length > 0 ? matches : null;
  };
  const found = by('id') ?? by('name') ?? by('contextPath');
  if (!found) throw new HttpError(404, `No context has the file, name or path "${wanted}"`);
  const ids = found.flatMap(({ id }) => id ?? []);
  if (ids.length === 1) return ids[0]!;
  if (ids.length === 0) throw new HttpError(409, `${wanted} is part of the server's configuration, and not deployed`);
  throw new HttpError(409, `"${wanted}" could be ${ids.join(' or ')}; name the file`);
}
