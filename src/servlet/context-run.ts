import { mkdir, mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ConfigError, reasonOf } from '../core/errors.js';
import { ServletContext } from './api/context.js';
import type { ServletContextEvent } from './api/listeners.js';
import { Listeners } from './listeners.js';
import type { ServletContextHandler } from './servlet-context-handler.js';
import { sessionEvents } from './session-view.js';

/** What a context takes up between one start and its stop. Each step notes how it is undone. */
export class ContextRun {
  readonly #context: ServletContextHandler;
  readonly #undo: (() => unknown)[] = [];

  /** Notes the configuration, so that nothing of the application is kept, or registered twice by a restart. */
  constructor(context: ServletContextHandler) {
    this.#context = context;
    const handler = context.servletHandler;
    const { listeners, filters, filterMappings, servlets, servletMappings } = handler;
    const lists = Object.entries({ listeners, filters, filterMappings, servlets, servletMappings });
    const declared = Object.fromEntries(lists.map(([name, items]) => [name, [...items]]));
    const own = {
      attributes: new Map(context.attributes),
      initParams: new Map(context.initParams),
      listeners: new Listeners(),
      upgrader: context.upgrader,
    };
    this.atEnd(() => {
      handler.forget();
      Object.assign(handler, declared);
      Object.assign(context, own);
    });
  }

  atEnd(undo: () => unknown): void {
    this.#undo.push(undo);
  }

  /** Undoes the steps, the last first. */
  async end(): Promise<void> {
    while (this.#undo.length > 0) await this.#undo.pop()!();
  }

  async makeWorkDirectory(): Promise<void> {
    const context = this.#context;
    if (context.workDirectory === null) {
      const parent = context.tempDirectory ?? context.server.tempDirectory;
      const made = await mkdir(parent, { recursive: true })
        .then(() => mkdtemp(join(parent, 'servlet-')))
        .catch((error: unknown) => {
          throw new ConfigError(`cannot make a work directory in ${parent}: ${reasonOf(error)}; set tempDirectory`);
        });
      context.workDirectory = made;
      this.atEnd(() => {
        context.workDirectory = null;
        return context.shielded(`Deleting ${made}`, () => rm(made, { recursive: true, force: true }));
      });
    }
    if (context.servletContext.getAttribute(ServletContext.TEMPDIR) === null)
      context.attributes.set(ServletContext.TEMPDIR, context.workDirectory);
  }

  /** All listeners exist before the first is told, so each hears of what the others do. */
  async startListeners(): Promise<void> {
    const context = this.#context;
    const { servletHandler, servletContext, listeners } = context;
    const event: ServletContextEvent = { getServletContext: () => servletContext, getSource: () => servletContext };
    for (const listener of context.sessionHandler?.eventListeners ?? []) servletHandler.addListener(listener);
    await this.#makeListeners();
    const declared = [...listeners.context];
    for (const listener of declared) {
      const title = listener.constructor.name || 'a listener';
      await context.bounded(`contextInitialized of ${title}`, () => listener.contextInitialized?.(event));
      this.atEnd(() => context.windDown(`contextDestroyed of ${title}`, () => listener.contextDestroyed?.(event)));
      await this.#makeListeners();
    }
    for (const { constructor } of listeners.context.slice(declared.length)) {
      context.log.warn(
        `${constructor.name} was added by a listener, too late to hear of the start; declare it instead`,
      );
    }
  }

  /** Has the application's listeners told of its sessions. */
  followSessions(): void {
    const listeners = this.#context.sessionHandler?.listeners ?? [];
    const events = sessionEvents(this.#context);
    listeners.push(events);
    this.atEnd(() => listeners.splice(listeners.indexOf(events), 1));
  }

  async #makeListeners(): Promise<void> {
    const { servletHandler, listeners } = this.#context;
    for (const holder of servletHandler.listeners) {
      if (holder.state === 'started') continue;
      holder.parent = servletHandler;
      await holder.start();
      this.atEnd(() => holder.stop());
      listeners.add(holder.instance!);
    }
  }
}
