// Nest skips some hooks of a request-scoped or transient gateway, and runs others with nothing
// injected. Its connections may then go unchecked, in more ways than can be seen from here.
import { types } from 'node:util';
import type { ModulesContainer } from '@nestjs/core';
import { attempt } from '../core/text/attempt.js';
import { VkSocketAuth } from '../guard/vk-socket-auth.service.js';
import { launchGuardsOn } from '../policy/binding.js';
import { providersOf, treeOf } from './dependencies.js';
import type { Findings } from './findings.js';
import { launchGuardsOf } from './global-guards.js';
import { type App, isGatewayClass } from './handlers.js';
import type { Wrapper } from './nest-internals.js';

type Gateway = Partial<Record<'afterInit', (...args: unknown[]) => unknown>>;

const MAY_BE_OPEN =
  'VkSocketAuth may not check connections here, so anyone may be able to connect. These gateways ' +
  'are request-scoped or transient, and Nest skips some of their hooks or runs them with nothing injected:';
const FAILED =
  'The afterInit of these gateways failed. They are request-scoped, so Nest runs it with nothing injected:';
const MAKE_A_SINGLETON =
  'make it a singleton, with no scope of its own and no Scope.REQUEST on anything that it injects. ' +
  'If the options of VkAuthModule are request-scoped, move it to a module that imports a ' +
  'registration of its own, with isGlobal: false.';

/** Directly, or through another provider. */
export const injectsSocketAuth = (gateway: Wrapper): boolean =>
  treeOf(gateway).some(({ token }) => token === VkSocketAuth);

/** Warns of each one that has our guard or injects `VkSocketAuth`. */
export function checkGateways(app: App, findings: Findings): void {
  if (!app.config?.getIoAdapter()) return; // An application context serves no gateway.
  const hasGlobal = Object.values(launchGuardsOf(app)).flat().length > 0;
  for (const gateway of providersOf(app.modules).filter(isGatewayClass)) {
    if (gateway.isDependencyTreeStatic() && !gateway.isTransient) continue;
    const messages = app.handlers.filter(({ wrapper }) => wrapper === gateway);
    const places = [gateway.metatype ?? [], messages.map(({ method }) => method)].flat();
    if (hasGlobal || places.flatMap(launchGuardsOn).length > 0 || injectsSocketAuth(gateway)) {
      findings.add(MAY_BE_OPEN, `${String(gateway.name)}: ${MAKE_A_SINGLETON}`);
    }
  }
}

/**
 * Stops the boot if one injects `VkSocketAuth`, and its `afterInit` fails. That error would end the
 * process before any hook of ours could name it, so the placeholder gets an `afterInit` of ours.
 */
export function watchAfterInit(modules: ModulesContainer, findings: Findings): void {
  for (const wrapper of providersOf(modules).filter(isGatewayClass)) {
    const gateway = wrapper.instance as Gateway;
    if (Object.hasOwn(gateway, 'afterInit')) continue; // No placeholder any more.
    if (!injectsSocketAuth(wrapper)) continue;
    const value = (...args: unknown[]): unknown => {
      Reflect.deleteProperty(gateway, 'afterInit');
      // A singleton keeps its placeholder if it has a forwardRef.
      const isScoped = attempt(() => !wrapper.isDependencyTreeStatic(), '');
      if (!isScoped) return gateway.afterInit?.(...args);
      return initPlaceholder(gateway, String(wrapper.name), args, findings);
    };
    Object.defineProperty(gateway, 'afterInit', { value, configurable: true, writable: true });
  }
}

function initPlaceholder(
  gateway: Gateway,
  name: string,
  args: unknown[],
  findings: Findings,
): unknown {
  const stopTheBoot = (error: unknown): void => {
    // A missing member gives a TypeError, though so may the app's own bug. Any other error is the
    // app's, and one that comes after the report can stop nothing, so neither may be swallowed.
    if (!(error instanceof TypeError) || findings.isReported) throw error;
    const line = `${name}: it threw "${String(error)}". If the scope caused that, ${MAKE_A_SINGLETON}`;
    findings.add(FAILED, line, true);
  };
  try {
    const result = gateway.afterInit?.(...args);
    return types.isPromise(result) ? result.catch(stopTheBoot) : result;
  } catch (error) {
    stopTheBoot(error);
    return undefined;
  }
}
