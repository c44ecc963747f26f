// Has a notification sent, and logs each try as it happens.
import { addEntry } from './log.js';
import { notify, wordsOf } from './notices.js';
import type { Api, Attempt, Delivery, Fields, Sale } from './protocol.js';
import { ask } from './server.js';

type Complete = ReturnType<typeof addEntry>;

/** Gives nothing unless the back end took the notification. */
export async function deliver<Name extends 'offer' | 'change'>(
  name: Name,
  fields: Fields,
  body: Api[Name][0],
): Promise<Sale | undefined> {
  let answered = 0;
  let waiting: Complete | undefined;

  function show({ attempts }: Delivery): void {
    for (const attempt of attempts.slice(answered)) {
      waiting ??= addEntry('webhook', attempt.type, ['Sent', attempt.fields]);
      if (attempt.answer === undefined) return;
      showAnswer(attempt, waiting);
      waiting = undefined;
      answered++;
    }
  }

  try {
    return (await ask(name, fields, body, show)).sale;
  } catch (error) {
    waiting?.('failed', ['Why', wordsOf(error)]);
    throw error;
  }
}

function showAnswer({ type, answer, failure }: Attempt, complete: Complete): void {
  if (failure) {
    const { expected, likelyCause } = failure;
    complete('failed', ['Expected', expected], ['Got', answer], ['Likely cause', likelyCause]);
  } else complete('ok', ['Got', answer]);
  notify('backEnd', failure && `The back end did not take ${type}. ${failure.likelyCause}`);
}
