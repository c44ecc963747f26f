// A request-scoped gateway that injects VkSocketAuth stops the boot if its afterInit fails on the
// placeholder, and otherwise gets a warning.
//
// Nest calls that hook, and before Nest 12 all the other methods too, on a placeholder with nothing
// injected. The error there ends the process, before any hook of ours could name it. So the
// placeholder gets an afterInit of ours, which runs only where gateways do.
import { types } from 'node:util';
import { attempt } from '../core/text/attempt.js';
import { VkSocketAuth } from '../guard/vk-socket-auth.service.js';
import { launchGuardsOn } from '../policy/binding.js';
import { providersOf, treeOf } from './dependencies.js';
import type { Findings } from './findings.js';
import { launchGuardsOf } from './global-guards.js';
import { type Container, isGatewayClass } from './handlers.js';
import { IS_NEST_12, type Wrapper } from './nest-internals.js';
import { FOR_GATEWAYS, SCOPES } from './scope.check.js';

type Gateway = Partial<Record<'afterInit', (...args: unknown[]) => unknown>>;

const MAY_BE_OPEN =
  'VkSocketAuth may not check connections here, so anyone may be able to connect. These gateways ' +
  'are request-scoped, and Nest skips some of their hooks or runs them with nothing injected:';
const MAKE_A_SINGLETON =
  'make it a singleton, with no Scope.REQUEST on it or on anything that it injects. If the options ' +
  'of VkAuthModule are request-scoped, move it to a module that imports a registration of its ' +
  'own, with isGlobal: false.';

const START_HOOKS = ['afterInit', 'onModuleInit', 'onApplicationBootstrap'];

/** Directly, or through another provider. */
export const injectsSocketAuth = (gateway: Wrapper): boolean =>
  treeOf(gateway).some(({ token }) => token === VkSocketAuth);

export function watchGateways(container: Container, findings: Findings): void {
  for (const wrapper of providersOf(container.modules).filter(isGatewayClass)) {
    const gateway = wrapper.instance as Gateway;
    if (Object.hasOwn(gateway, 'afterInit')) continue; // No placeholder any more.
    if (!injectsSocketAuth(wrapper)) continue;
    const value = (...args: unknown[]): unknown => {
      Reflect.deleteProperty(gateway, 'afterInit');
      // A singleton keeps its placeholder if it has a forwardRef.
      const isScoped = attempt(() => !wrapper.isDependencyTreeStatic(), '');
      if (!isScoped) return gateway.afterInit?.(...args);

      const name = String(wrapper.name);
      const [server] = args;
      const isSafe = isSureOfService(gateway, server) && hasGuard(gateway, container);
      if (!isSafe) findings.add(MAY_BE_OPEN, `${name}: ${MAKE_A_SINGLETON}`);
      return initPlaceholder(gateway, name, args, findings);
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
    // A missing member gives a TypeError. Any other error is the app's own, and one that comes
    // after the report can stop nothing, so neither may be swallowed.
    if (!(error instanceof TypeError) || findings.isReported) throw error;
    findings.add(SCOPES, `${name}: ${FOR_GATEWAYS}`, true);
  };
  try {
    const result = gateway.afterInit?.(...args);
    return types.isPromise(result) ? result.catch(stopTheBoot) : result;
  } catch (error) {
    stopTheBoot(error);
    return undefined;
  }
}

/**
 * On `ws` the check belongs in `handleConnection`, which from Nest 12 runs on a real instance. A
 * gateway that also has a hook for the start may be counting on that one instead.
 */
function isSureOfService(gateway: Gateway, server: unknown): boolean {
  const isWs = 'handleUpgrade' in Object(server);
  const hasStartHook = START_HOOKS.some((hook) => hook in gateway);
  return IS_NEST_12 && isWs && 'handleConnection' in gateway && !hasStartHook;
}

/**
 * A hook that is a field is not on the placeholder, so Nest never calls it and we cannot see it.
 * On `ws` the guard then refuses every message, and without the guard anyone would get an answer.
 */
function hasGuard(gateway: Gateway, container: Container): boolean {
  if (launchGuardsOn(gateway.constructor).length > 0) return true;
  const globals = attempt(() => Object.values(launchGuardsOf(container)).flat(), '');
  return !!globals?.length;
}
