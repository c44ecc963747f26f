import { parseArgs, type ParseArgsConfig } from 'node:util';

export const HELP = `Usage:
  nestjs-vk-auth dev [--env FILE] URL [vk_key=value ...]
                     [--payments URL] [--live] [--replies FILE] [--port N]
      Serves a local VK on 127.0.0.1, which opens the front end at URL with a
      signed launch and answers its VK Bridge. Purchases go to --payments, an
      address or a path. --replies is a JSON file of more answers, by the
      method of VK Bridge or of VK's API.

  nestjs-vk-auth sign [--env FILE] [--url URL] [vk_key=value ...]
      Prints a value for the Authorization header, or with --url a launch URL
      for that front end. Every required field has a default.

  nestjs-vk-auth sign payment [--env FILE] [field=value ...]
      Prints a payment notification's form: get_item, unless you give
      another notification_type.

  nestjs-vk-auth sign phone [--env FILE] [vk_user_id=ID] [phone_number=TEXT]
  nestjs-vk-auth sign email [--env FILE] [vk_user_id=ID] [email=TEXT]
  nestjs-vk-auth sign hash [--env FILE] [vk_user_id=ID] [payload=TEXT] [ts=SECONDS]
      Prints a reply of VK Bridge, as JSON.

  nestjs-vk-auth inspect [--env FILE] [--json] [CREDENTIAL]
      Explains why a launch or a payment's form is accepted or refused. Takes a
      header line, a curl command, a URL, a query, JSON or base64. Reads standard
      input without one.

  nestjs-vk-auth pay [--env FILE] URL item=NAME [user_id=ID]
                     [--subscription] [--refund] [--live]
      Plays VK's side of a purchase against that callback address, and checks
      each reply. Sends test notifications, unless --live is given.

Settings, from the environment, else from .env or the file that --env names:
  VK_APP_ID       the app's id
  VK_APP_SECRET   the app's secure key; never a flag, since shells keep history

Exit status: 0 done or valid, 1 refused, not checked or a step failed, 2 wrong usage.`;

/** Its message never repeats an argument, which could be the key or a launch. */
export class UsageError extends Error {}

export function readArguments<Options extends ParseArgsConfig['options']>(
  args: string[],
  options: Options,
  usage: string,
): ReturnType<typeof parseArgs<{ options: Options; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch {
    throw new UsageError(
      `Use: ${usage}, with VK_APP_ID and VK_APP_SECRET in the environment or .env.`,
    );
  }
}
