import { ConfigError } from '../core/errors.js';

/** Where a server listens for `--stop`, and the key that it asks for. */
export interface StopSettings {
  readonly host: string;
  readonly port: number;
  readonly key: string | null;
}

/** Null when `STOP.PORT` is unset or negative. */
export function stopSettingsOf(property: (name: string) => string | undefined): StopSettings | null {
  const port = property('STOP.PORT')?.trim() ?? '-1';
  if (!/^-?\d+$/.test(port) || Number(port) > 65535)
    throw new ConfigError(`STOP.PORT must be a port number, not "${port}"`);
  if (Number(port) < 0) return null;
  return { host: property('STOP.HOST') || '127.0.0.1', port: Number(port), key: property('STOP.KEY') || null };
}
