import { signEmail, signHash, signPhoneNumber } from 'nestjs-vk-auth/testing';
import { runCli } from '../support/cli.js';
import { APP, launch, pairsOf } from '../support/launches.js';

const kindOf = async (text) => JSON.parse((await runCli(['inspect', '--json', text])).stdout);

test.each([
  ['phone', signPhoneNumber(APP), 'VKWebAppGetPhoneNumber'],
  ['email', signEmail(APP), 'VKWebAppGetEmail'],
  ['hash', signHash(APP, { payload: '{"vk_user_id":1,"email":"a"}&sig=1' }), 'VKWebAppCreateHash'],
])('inspect names a reply with a %s, and does not check it', async (kind, reply, call) => {
  const text = JSON.stringify(reply, null, 2);
  const { status, stdout } = await runCli(['inspect', text]);
  expect([status, stdout]).toEqual([1, expect.stringMatching(`${call}.*does not check`)]);
  expect(stdout).not.toContain(reply.sign);
  expect(await kindOf(text)).toMatchObject({ kind, ok: false, reason: null });
  expect(await kindOf(text.replace(/^ {2}"(\w+)"/gm, '$1'))).toMatchObject({ kind });
});

test('a launch with such a member is still a launch', async () => {
  const text = JSON.stringify({ ...pairsOf(launch().query), ts: 1, email: 'a' });
  expect(await kindOf(text)).toMatchObject({ kind: 'launch', ok: true });
});
