import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { ConfigError } from '../core/errors.js';
import { hashPassword } from './realms/scrypt.js';

/** `berth --hash-password`. The password is typed or piped in, since an argument would show in `ps` and the shell's history. */
export async function hashPasswordCommand(): Promise<void> {
  const { stdin, stdout, stderr } = process;
  const noEcho = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: stdin, output: noEcho, terminal: stdin.isTTY });
  const lines = reader[Symbol.asyncIterator]();
  const ask = async (prompt: string): Promise<string> => {
    if (stdin.isTTY) stderr.write(prompt);
    const line = await lines.next();
    if (stdin.isTTY) stderr.write('\n');
    return line.done ? '' : line.value;
  };

  try {
    const password = await ask('Password: ');
    if (password === '')
      throw new ConfigError('--hash-password needs a password: type it, or pipe it to standard input');
    if (stdin.isTTY && password !== (await ask('Again: '))) throw new ConfigError('the two passwords differ');
    stdout.write(`${await hashPassword(password)}\n`);
  } finally {
    reader.close();
  }
}
