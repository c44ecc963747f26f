// Nest calls a request-scoped gateway's afterInit, and before Nest 12 its handleConnection too, on
// a placeholder with nothing injected. The error there ends the process, before any hook of ours
// could name it. So the placeholder gets an afterInit of ours, which runs only where gateways do.
import type { ModulesContainer } from '@nestjs/core';
import { attempt } from '../core/text/attempt.js';
import { VkSocketAuth } from '../guard/vk-socket-auth.service.js';
import { providersOf, treeOf } from './dependencies.js';
import type { Findings } from './findings.js';
import { isGatewayClass } from './handlers.js';
import { IS_NEST_12 } from './nest-internals.js';
import { FOR_GATEWAYS, SCOPES } from './scope.check.js';

type Gateway = Partial<Record<'afterInit' | 'handleConnection', (...args: unknown[]) => unknown>>;

export function watchGateways(modules: ModulesContainer, findings: Findings): void {
  for (const wrapper of providersOf(modules).filter(isGatewayClass)) {
    const gateway = wrapper.instance as Gateway;
    if (Object.hasOwn(gateway, 'afterInit')) continue; // No placeholder any more.
    if (!treeOf(wrapper).some(({ token }) => token === VkSocketAuth)) continue;
    const line = `${String(wrapper.name)}: ${FOR_GATEWAYS}`;
    const value = (...args: unknown[]): unknown => {
      Reflect.deleteProperty(gateway, 'afterInit');
      // A singleton keeps its placeholder if it has a forwardRef.
      if (attempt(() => wrapper.isDependencyTreeStatic(), '') ?? true)
        return gateway.afterInit?.(...args);
      const code = [gateway.afterInit, !IS_NEST_12 && gateway.handleConnection].join('\n');
      const need = needOf(gateway, code.replace(/\/\/.*|\/\*[^]*?\*\//g, ''));
      if (need) findings.add(SCOPES, line, need === 'certain');
      try {
        return need === 'certain' ? undefined : gateway.afterInit?.(...args);
      } catch (error) {
        if (!(error instanceof TypeError)) throw error;
        findings.add(SCOPES, line, true);
        return undefined;
      }
    };
    Object.defineProperty(gateway, 'afterInit', { value, configurable: true, writable: true });
  }
}

// Certain for a call of VkSocketAuth, and for a member that the class never sets or looks for.
function needOf(gateway: Gateway, code: string): 'certain' | 'possible' | undefined {
  const all = String(gateway.constructor).replace(/\bthis\.(\w+) = \1\b/g, '') + code;
  for (const [, name = '', ours] of code.matchAll(/\bthis\.(\w+)\??\.(middleware\(|accept)?/g)) {
    if (name in gateway) continue;
    if (ours ?? !new RegExp(`this\\.${name}\\b(?!\\.)`).test(all)) return 'certain';
  }
  return /\bthis\b(?!\.\w+ *=[^=])/.test(code) ? 'possible' : undefined;
}
