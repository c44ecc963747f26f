import { UseGuards } from '@nestjs/common';
import { VkAuthModule, VkGroupRole, VkLaunchGuard } from 'nestjs-vk-auth';
import { boot } from './apps.js';
import { APP } from './launches.js';

export const Role = () => VkGroupRole(['admin'], { groupId: 7 });
export const Guard = () => UseGuards(VkLaunchGuard);

const linesOf = (text) => text.split('\n  ').slice(1);
const naming = (place, remedy) => [expect.stringMatching(`^${place}: .*${remedy}`)];

export const SILENT = { warns: [] };
export const warns = (place, remedy) => ({ warns: naming(place, remedy) });
export const stops = (place, remedy) => ({ stops: naming(place, remedy) });

/** The lines that the boot warns of or stops for. `visit` gets the app, if it starts. */
export async function outcomeOfBoot({ imports = [], ...rest }, visit = undefined) {
  let server;
  try {
    server = await boot({ imports: [VkAuthModule.forRoot(APP), ...imports], ...rest });
  } catch ({ message }) {
    return { stops: message.includes('\n') ? linesOf(message) : message };
  }
  try {
    await visit?.(server);
    return { warns: server.logged('warn').flatMap(linesOf) };
  } finally {
    await server.close();
  }
}
