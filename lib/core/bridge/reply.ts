import type { KeyObject } from 'node:crypto';
import { MAX_LENGTH } from '../text/limit.js';

/** Whose reply it must be. The ids come from the verified launch, and never from the reply. */
export interface Signer {
  readonly appId: number;
  readonly userId: number;
  readonly keys: readonly KeyObject[];
}

/** The named members of a reply, or `undefined` if they cannot be what VK sent. Never throws. */
export function membersOf(reply: unknown, ...names: string[]): unknown[] | undefined {
  try {
    const members = names.map((name) => (reply as Record<string, unknown>)[name]);
    const texts = members.filter((member) => typeof member === 'string');
    const length = texts.reduce((sum, text) => sum + text.length, 0);
    return length <= MAX_LENGTH && texts.every((text) => text.isWellFormed()) ? members : undefined;
  } catch {
    return undefined;
  }
}
