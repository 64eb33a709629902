import { readFileSync } from 'node:fs';

/** Bytes that the process `pid` and its descendants hold in memory, from Linux's /proc. 0 for one that has gone. */
export function residentBytes(pid: number): number {
  const kibibytes = Number(/^VmRSS:\s*(\d+)/m.exec(readOrEmpty(`/proc/${pid}/status`))?.[1] ?? 0);
  const children = readOrEmpty(`/proc/${pid}/task/${pid}/children`).split(' ').filter(Boolean);
  return children.reduce((sum, child) => sum + residentBytes(Number(child)), kibibytes * 1024);
}

function readOrEmpty(file: string): string {
  try {
    return readFileSync(file, 'latin1');
  } catch {
    return '';
  }
}
