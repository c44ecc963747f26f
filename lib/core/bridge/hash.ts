import { canonical, type Pair } from '../signing/canonical.js';
import { readDigits } from '../text/values.js';
import { hasValidSignature } from '../signing/signature.js';
import { isFresh } from '../signing/age.js';
import { membersOf, type Signer } from './reply.js';

/** The text that VK signs. It calls the payload `request_id` there. */
export function hashText(
  { appId, userId }: Omit<Signer, 'keys'>,
  ts: string,
  payload: string | undefined,
): string {
  const pairs: Pair[] = [
    ['app_id', String(appId)],
    ['ts', ts],
    ['user_id', String(userId)],
  ];
  return canonical(payload === undefined ? pairs : [...pairs, ['request_id', payload]]);
}

export function verifyHash(
  signer: Signer,
  reply: unknown,
  maxAgeSeconds: number,
): { payload: string; ts: Date } | null {
  const [sign, givenTs, givenPayload] = membersOf(reply, 'sign', 'ts', 'payload') ?? [];
  const ts = typeof givenTs === 'number' ? String(givenTs) : givenTs;
  const payload = givenPayload ?? '';
  if (typeof sign !== 'string' || typeof ts !== 'string' || typeof payload !== 'string')
    return null;

  const date = new Date(readDigits(ts) * 1000);
  if (!isFresh(Date.now() - date.getTime(), maxAgeSeconds * 1000)) return null;
  // VK's sources disagree on whether no payload is signed as empty or left out.
  const isSigned = (payload ? [payload] : ['', undefined]).some((one) =>
    hasValidSignature({ signedText: hashText(signer, ts, one), sign }, signer.keys),
  );
  return isSigned ? { payload, ts: date } : null;
}
