import { parseArgs, type ParseArgsConfig } from 'node:util';
import { readId } from '../launch/fields.js';

export const HELP = `Usage:
  nestjs-vk-auth sign [--url URL] [vk_key=value ...]
      Prints a value for the Authorization header, or with --url a launch URL
      for that front end. Every required field has a default.

  nestjs-vk-auth inspect [--json] [CREDENTIAL]
      Explains why a launch is accepted or refused. Takes a header line, a URL,
      a query, JSON or base64. Reads standard input without CREDENTIAL.

Environment:
  VK_APP_ID       the app's id
  VK_APP_SECRET   the app's secure key; never a flag, since shells keep history

Exit status: 0 done or valid, 1 refused or not checked, 2 wrong usage.`;

/** Its message never repeats an argument, which could be the key or a launch. */
export class UsageError extends Error {}

export interface Environment {
  readonly appId: number | undefined;
  readonly appSecret: string | undefined;
}

export function readEnvironment(): Environment {
  const id = process.env.VK_APP_ID?.trim();
  const appId = id ? readId(id) : undefined;
  if (id && !appId) throw new UsageError("Set VK_APP_ID to the app's id, in digits alone.");
  return { appId, appSecret: process.env.VK_APP_SECRET?.trim() || undefined };
}

export function readArguments<Options extends ParseArgsConfig['options']>(
  args: string[],
  options: Options,
  usage: string,
): ReturnType<typeof parseArgs<{ options: Options; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch {
    throw new UsageError(`Use: ${usage}, with VK_APP_ID and VK_APP_SECRET in the environment.`);
  }
}
