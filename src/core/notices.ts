import type { Origin } from './errors.js';

export interface Notice {
  /** `inert`: accepted, and without effect on Node. `differs`: works, but perhaps not as its author expects. */
  readonly kind: 'inert' | 'differs';
  readonly text: string;
  readonly origin: Origin | null;
}

const pending = new Map<string, Notice>();

function add(notice: Notice): void {
  pending.set(JSON.stringify(notice), notice);
}

/**
 * What an operator should know about their configuration, so that nothing is ignored silently.
 * Notices gather while files are read. The server logs them after a start or a deployment, and `--check` lists them.
 */
export const notices = {
  /** `name` is a short name, such as `QueuedThreadPool.maxThreads`. */
  inert(name: string, origin: Origin | null = null): void {
    add({ kind: 'inert', text: name, origin });
  },

  differs(sentence: string, origin: Origin | null = null): void {
    add({ kind: 'differs', text: sentence, origin });
  },

  /** Returns the notices gathered so far, and forgets them. */
  take(): Notice[] {
    const taken = [...pending.values()];
    pending.clear();
    return taken;
  },
};
