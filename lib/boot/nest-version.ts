import * as common from '@nestjs/common';
import { ExternalContextCreator } from '@nestjs/core';

// Nest does not tell its version, so both go by what came with the change.
export const GATEWAYS_GET_GLOBAL_GUARDS = 'StandardSchemaValidationPipe' in common;
export const RESOLVERS_KNOW_THEIR_MODULE = 'getHostModuleKey' in ExternalContextCreator.prototype;
