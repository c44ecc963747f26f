#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { devCommand } from './dev/dev.command.js';
import { inspectCommand } from './inspect/inspect.command.js';
import { payCommand } from './pay/pay.command.js';
import { signCommand } from './sign/sign.command.js';
import { HELP, UsageError } from './terminal/usage.js';

async function run(args: string[]): Promise<number> {
  const [command, ...rest] = args;
  if (command === 'help' || args.includes('--help') || args.includes('-h')) {
    console.log(HELP);
    return 0;
  }
  if (args.includes('--version') || command === '-v') {
    const manifest = readFileSync(new URL('../../../package.json', import.meta.url), 'utf8');
    console.log((JSON.parse(manifest) as { version: string }).version);
    return 0;
  }
  if (command === 'dev') return devCommand(rest);
  if (command === 'sign') return signCommand(rest);
  if (command === 'inspect') return inspectCommand(rest);
  if (command === 'pay') return payCommand(rest);
  throw new UsageError('Give a command: dev, pay, sign or inspect.');
}

try {
  process.exitCode = await run(process.argv.slice(2));
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  console.error(`nestjs-vk-auth: ${error.message} See "nestjs-vk-auth help".`);
  process.exitCode = 2;
}
