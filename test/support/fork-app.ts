import { fork } from 'node:child_process';
import { once } from 'node:events';

/** Runs a built app in a process of its own. */
export function forkApp(main, cwd, env) {
  const child = fork(main, { cwd, env, execArgv: [], silent: true });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  /** Gives the signal or the status with which the process ended. */
  const closed = once(child, 'close').then(([status, signal]) => signal ?? status);

  /** The app's next message. Rejects if the app stops first. */
  async function next() {
    const [message] = await Promise.race([once(child, 'message'), closed.then(() => [])]);
    if (message === undefined) throw new Error(`The app has stopped.\n${output}`);
    return message;
  }
  return { child, closed, next, logged: () => output };
}
