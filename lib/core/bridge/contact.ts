import { createHash, type KeyObject } from 'node:crypto';
import { isSame } from '../signing/signature.js';
import { membersOf, type Signer } from './reply.js';

export type ContactField = 'phone_number' | 'email';

// VK's rule is a plain hash of the app's id, the key, the user's id, the field's name and its value,
// with nothing between them. Such a hash can be extended, but only by bytes that start with 0x80,
// and no UTF-8 text goes on that way after a whole character.
export function contactSignature(
  { appId, userId }: Omit<Signer, 'keys'>,
  key: KeyObject,
  field: ContactField,
  value: string,
): string {
  const hash = createHash('sha256').update(String(appId)).update(key.export());
  return hash.update(`${userId}${field}${value}`).digest('base64url');
}

export function verifyContact(signer: Signer, field: ContactField, reply: unknown): string | null {
  const [value, sign] = membersOf(reply, field, 'sign') ?? [];
  if (typeof value !== 'string' || value === '' || typeof sign !== 'string') return null;
  const isSigned = signer.keys.some((key) =>
    isSame(sign, contactSignature(signer, key, field, value)),
  );
  return isSigned ? value : null;
}
