import type { ExecutionContext } from '@nestjs/common';
import type { VkLaunchParams } from '../launch/params.js';
import { allowsAnonymous, policyOf } from './policy.js';
import { Slot } from './slot.js';
import { transportOf } from '../transports/index.js';
import type { VkAuthVerifier } from './caller.finder.js';

/** Proof that the guard let a call through. `params` is absent on public and anonymous calls. */
export interface Admission {
  readonly params: VkLaunchParams | undefined;
}

interface Entry extends Admission {
  args: readonly unknown[];
  readonly owner: object;
  readonly verifier: VkAuthVerifier | undefined;
}

// On the call's anchor, by handler: one socket serves many, and each has its own policy.
const entries = new Slot<Map<object, Entry>>();

/** Records the guard's decision. `verifier` is given unless the route is public. */
export function admit(
  context: ExecutionContext,
  verifier?: VkAuthVerifier,
  params?: VkLaunchParams,
): void {
  const anchor = transportOf(context).anchor(context);
  if (!anchor) return;
  const byHandler = entries.get(anchor) ?? entries.set(anchor, new Map());
  byHandler.set(context.getHandler(), {
    args: context.getArgs(),
    owner: context.getClass(),
    verifier,
    params,
  });
}

/** After a refusal, keeps an earlier message's entry from answering for this one. */
export function revoke(context: ExecutionContext): void {
  const entry = entryOf(context);
  if (entry) entry.args = [];
}

export function admissionOf(context: ExecutionContext): Admission | undefined {
  const entry = entryOf(context);
  if (entry?.owner !== context.getClass()) return undefined;
  const args = context.getArgs<unknown[]>();
  if (!entry.verifier || args.every((arg, i) => Object.is(arg, entry.args[i]))) return entry;

  // Nest gives a socket message no identity, and a later one has overtaken this one on its way to
  // the handler. The two may carry different credentials, so this one is verified again.
  const result = entry.verifier.verify(context);
  if (result.ok) return result;
  return allowsAnonymous(policyOf(context), result) ? { params: undefined } : undefined;
}

function entryOf(context: ExecutionContext): Entry | undefined {
  const anchor = transportOf(context).anchor(context);
  return anchor && entries.get(anchor)?.get(context.getHandler());
}

/**
 * The verified params of this call, for other guards, interceptors and parameter decorators.
 * `undefined` before `VkLaunchGuard` has run, and on a public or anonymous call.
 */
export function getVkLaunch(context: ExecutionContext): VkLaunchParams | undefined {
  return admissionOf(context)?.params;
}
