// Nest calls a request-scoped gateway's afterInit, and before Nest 12 all its other methods too, on
// a placeholder with nothing injected. The error there ends the process, before any hook of ours
// could name it. So the placeholder gets an afterInit of ours, which runs only where gateways do.
import type { ModulesContainer } from '@nestjs/core';
import { attempt } from '../core/text/attempt.js';
import { VkSocketAuth } from '../guard/vk-socket-auth.service.js';
import { bodiesFrom } from './classes.js';
import { providersOf, treeOf } from './dependencies.js';
import type { Findings } from './findings.js';
import { isGatewayClass } from './handlers.js';
import { IS_NEST_12 } from './nest-internals.js';
import { FOR_GATEWAYS, SCOPES } from './scope.check.js';

type Gateway = Partial<Record<'afterInit', (...args: unknown[]) => unknown>>;

export function watchGateways(modules: ModulesContainer, findings: Findings): void {
  for (const wrapper of providersOf(modules).filter(isGatewayClass)) {
    const gateway = wrapper.instance as Gateway;
    if (Object.hasOwn(gateway, 'afterInit')) continue; // No placeholder any more.
    if (!treeOf(wrapper).some(({ token }) => token === VkSocketAuth)) continue;
    const line = `${String(wrapper.name)}: ${FOR_GATEWAYS}`;
    const value = (...args: unknown[]): unknown => {
      Reflect.deleteProperty(gateway, 'afterInit');
      // A singleton keeps its placeholder if it has a forwardRef.
      const isScoped = attempt(() => !wrapper.isDependencyTreeStatic(), '');
      const need = isScoped ? needOf(gateway) : undefined;
      if (need) findings.add(SCOPES, line, need === 'certain');
      try {
        return need === 'certain' ? undefined : gateway.afterInit?.(...args);
      } catch (error) {
        if (!isScoped || !(error instanceof TypeError)) throw error;
        findings.add(SCOPES, line, true);
        return undefined;
      }
    };
    Object.defineProperty(gateway, 'afterInit', { value, configurable: true, writable: true });
  }
}

const textOf = (code: unknown[]): string => code.join('\n').replace(/\/\/.*|\/\*[^]*?\*\//g, '');

/** Whether the code that runs on the placeholder needs a member that only a constructor can give. */
function needOf(gateway: Gateway): 'certain' | 'possible' | undefined {
  const bodies = [...bodiesFrom(Reflect.getPrototypeOf(gateway))];
  const methods = textOf(bodies.flatMap((body) => [...body.methods.values()]));
  const all = methods + textOf(bodies.map(({ type }) => type));
  const isField = /\bafterInit *=[^=]/.test(all); // The placeholder lacks it, so it never runs.
  const code = IS_NEST_12 && !isField ? textOf([gateway.afterInit]) : all;
  if (!/\bsuper\b|\bthis\b(?!\.\w+ *=[^=])/.test(code)) return undefined;
  const isAbsent = (name: string): boolean => isField || !(name in gateway);
  const absent = (text: string, member: string): string[] =>
    (text.match(RegExp(`(?<=this\\.)#?\\w+(?=\\??\\.${member})`, 'g')) ?? []).filter(isAbsent);
  const ours = [...absent(all, 'middleware\\('), ...absent(code, 'accept(Async)?\\(')];
  const isRequired = (name: string): boolean => !RegExp(`this\\.${name}\\b(?!\\.)`).test(methods);
  return ours.length > 0 || absent(code, '').some(isRequired) ? 'certain' : 'possible';
}
