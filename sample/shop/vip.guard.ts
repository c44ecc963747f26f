import {
  type CanActivate,
  type ExecutionContext,
  ForbiddenException,
  Injectable,
} from '@nestjs/common';
import { getVkLaunch } from 'nestjs-vk-auth';
import { type Account, accountOf } from '../users/users.service.js';
import { Subscriptions } from './subscriptions.service.js';

/** Lets in a user with any running plan. Bind it after the guard that finds the user. */
@Injectable()
export class VipGuard implements CanActivate {
  constructor(private readonly subscriptions: Subscriptions) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    const user = callerOf(context);
    if (user && (await this.subscriptions.isVip(user))) return true;
    if (context.getType() === 'ws') return false; // A gateway takes an HTTP error for a crash.
    const message = 'This needs a subscription';
    throw new ForbiddenException({ statusCode: 403, message, errorCode: 'VIP_REQUIRED' });
  }
}

/** A caller with a token of your own has no launch, and their guard sets `request.user`. */
function callerOf(context: ExecutionContext): Account | undefined {
  const launch = getVkLaunch(context);
  if (launch) return accountOf(launch);
  if (context.getType() !== 'http') return undefined;
  return context.switchToHttp().getRequest<{ user?: Account }>().user;
}
