import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';

/** Asks twice on a terminal, without echo; otherwise takes the first line of standard input. */
export async function readPassword(): Promise<string> {
  const terminal = process.stdin.isTTY;
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output: silence, terminal, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const ask = async (prompt: string) => {
    if (terminal) process.stderr.write(prompt);
    const { value } = (await lines.next()) as { value?: string };
    if (terminal) process.stderr.write('\n');
    if (!value) throw new Error('No password was given. Type one, or pipe it to standard input.');
    return value.replace(/^\uFEFF/, '');
  };
  try {
    const password = await ask('Password: ');
    if (terminal && (await ask('Again: ')) !== password) throw new Error('The passwords differ.');
    return password;
  } finally {
    reader.close();
  }
}
