// The recipe that apps copied before there was connectVkSocket. It must go on working as it is.
import { io } from 'socket.io-client';

export function copiedSocket(API, vk) {
  let sent: string | undefined;
  const socket = io(API, {
    transports: ['websocket'], // Polling needs CORS on the gateway, and sends a Referer.
    auth: (send) => vk.getLaunch().then((launch) => send({ launchParams: (sent = launch) })),
  });

  let retry: ReturnType<typeof setTimeout>;
  async function renew(refused?: string) {
    const launch = await vk.getLaunch(refused);
    if (sent && launch !== sent) {
      sent = undefined;
      socket.disconnect().connect();
    } else if (launch === refused) {
      // In the background VK gives no fresh launch, and socket.io does not retry a refusal.
      clearTimeout(retry);
      retry = setTimeout(renew, 3000, refused);
    }
  }
  const onRefusal = (data) => data?.errorCode === 'VK_LAUNCH_EXPIRED' && sent && renew(sent);
  socket.on('exception', onRefusal).on('connect_error', (error) => onRefusal(error.data));

  async function call(event: string, data?: unknown) {
    await renew();
    return socket.timeout(10_000).emitWithAck(event, data);
  }
  return { socket, call };
}
