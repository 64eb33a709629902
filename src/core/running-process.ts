import { codeOf } from './errors.js';

/** Whether a process has this id, also one of another user. */
export function isRunning(pid: number): boolean {
  try {
    // Zero and negative ids stand for groups of processes.
    return pid > 0 && process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}
