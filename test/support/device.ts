// The package's client on a device whose clock and timers are not those of the server or of socket.io.
import { buildSync } from 'esbuild';

const [{ text }] = buildSync({
  entryPoints: ['lib/client/index.ts'],
  bundle: true,
  globalName: 'client',
  write: false,
}).outputFiles;

/**
 * Gives the client's exports, and what a test may watch or change:
 * - `clockOff` is how far the device's clock is ahead, in milliseconds.
 * - `timers` holds those that have neither run nor been cleared.
 * - `schedule` starts each timer.
 */
export function newDevice() {
  const device = { clockOff: 0, timers: new Set(), schedule: (run, ms) => setTimeout(run, ms) };
  const globals = {
    Date: { now: () => Date.now() + device.clockOff, parse: Date.parse },
    setTimeout(run, ms, ...given) {
      const id = device.schedule(() => (device.timers.delete(id), run(...given)), ms);
      device.timers.add(id);
      return id;
    },
    clearTimeout(id) {
      device.timers.delete(id);
      clearTimeout(id);
    },
  };
  const load = new Function(...Object.keys(globals), `${text}; return client;`);
  return Object.assign(device, load(...Object.values(globals)));
}
