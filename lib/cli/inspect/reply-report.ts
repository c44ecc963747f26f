// A reply of VK Bridge is signed for the user of a launch, so it cannot be checked by itself.
import type { Report } from './report.js';

const REPLIES = [
  { kind: 'phone', member: 'phone_number', call: 'GetPhoneNumber', method: 'verifyPhoneNumber' },
  { kind: 'email', member: 'email', call: 'GetEmail', method: 'verifyEmail' },
  { kind: 'hash', member: 'ts', call: 'CreateHash', method: 'verifyHash' },
] as const;

/** `undefined` for anything else. It may be JSON, or an object as a browser's console shows it. */
export function replyReport(text: string): Report | undefined {
  const has = (member: string): boolean =>
    new RegExp(`[{,]\\s*["']?${member}["']?\\s*:`).test(text);
  const isReply = text.startsWith('{') && has('sign') && !has('vk_\\w+');
  const reply = isReply && REPLIES.find(({ member }) => has(member));
  if (!reply) return undefined;
  return {
    kind: reply.kind,
    ok: false,
    reason: null,
    signatureMatches: null,
    message: null,
    cause:
      `This is a reply to VKWebApp${reply.call}, and inspect does not check those. ` +
      `Pass it to authenticator.${reply.method}(), with its user's launch.`,
    ageSeconds: null,
    fields: {},
    ignoredKeys: [],
    signedText: null,
  };
}
