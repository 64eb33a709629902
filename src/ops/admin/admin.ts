import { join } from 'node:path';
import { Component } from '../../core/component.js';
import { messageOf } from '../../core/errors.js';
import type { Link } from '../../core/hub.js';
import { type Options, int, path, text } from '../../core/settings.js';
import { deploymentsOf, idOf } from '../deployments.js';
import { type Account, type Action, AdminBoard, type BoardApi, type Question } from './board.js';
import { cpuSeconds, reportOn } from './report.js';
import { Traffic } from './traffic.js';

/** A worker that is killed takes no more than this much of its counts with it. */
const ACCOUNT_EVERY_MS = 5000;

/**
 * Gives its server probes, metrics, a status page and commands, on a port of their own.
 * This bean is in each process that serves. The port belongs to the one `AdminBoard`, which asks them all.
 *
 * @example server.addBean(new Admin({ port: 9090 }));
 */
export class Admin extends Component {
  static override readonly settings = {
    host: text('Address to listen on. Off loopback, all but the probes needs the token', { default: '127.0.0.1' }),
    port: int('Port to listen on; 0 picks a free one', { default: 9090, min: 0, max: 65_535 }),
    tokenFile: path("Holds the token, and is made if it is missing; unset, admin.token in the server's tempDirectory"),
  };

  declare host: string;
  declare port: number;
  declare tokenFile: string | null;

  #board: Link<BoardApi> | null = null;
  #traffic = new Traffic();
  #timer: NodeJS.Timeout | undefined;
  #localPort = -1;

  constructor(options: Options<typeof Admin.settings> = {}) {
    super(options);
  }

  /** The port that is bound, or -1. */
  getLocalPort(): number {
    return this.#localPort;
  }

  protected override async doStart(): Promise<void> {
    const { server, host, port } = this;
    const board = server.hub.connect(AdminBoard, (question) => void this.#answer(board, question));
    this.#board = board;
    const directory = server.tempDirectory;
    const tokenFile = this.tokenFile ?? join(directory, 'admin.token');
    this.#localPort = await board.call('join', { host, port, tokenFile, directory });

    server.observe((this.#traffic = new Traffic()));
    server.when('started', async () => {
      // A worker that replaces another must not bring back what an operator has stopped.
      for (const id of await board.call('stoppedContexts')) await this.#carryOut('stop', id);
      await board.call('enter', 'serving');
    });
    server.when('stopping', () => board.call('enter', 'stopping'));
    if (server.state === 'started') await board.call('enter', 'serving');
    if (server.hub.clustered) this.#timer = setInterval(() => void this.#settleUp(), ACCOUNT_EVERY_MS).unref();
  }

  protected override async doStop(): Promise<void> {
    clearInterval(this.#timer);
    await this.#settleUp();
    this.#board?.close();
    this.#board = null;
    this.#localPort = -1;
  }

  #account(): Account {
    return { tallies: this.#traffic.tallies, cpuSeconds: cpuSeconds() };
  }

  async #settleUp(): Promise<void> {
    await this.#board?.call('account', this.#account()).catch(() => {});
  }

  async #answer(board: Link<BoardApi>, question: Question): Promise<void> {
    let problem: string | null = null;
    try {
      if ('action' in question) problem = await this.#carryOut(question.action, question.id);
      else await board.call('report', reportOn(this.server, question.withTree), this.#account());
    } catch (error) {
      problem = messageOf(error);
    }
    // A failure means that the link has closed, which the board takes for an answer too.
    await board.call('answer', question.serial, problem).catch(() => {});
  }

  /** Returns what went wrong, if anything. */
  async #carryOut(action: Action, id: string): Promise<string | null> {
    const deployment = deploymentsOf(this.server).find((each) => idOf(each) === id);
    if (!deployment || (action === 'start' && deployment.state === 'started')) return null;
    if (action === 'stop') return deployment.stop().then(() => null);
    await deployment.deploy();
    return deployment.lastError;
  }
}
