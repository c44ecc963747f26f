export const envelopes: unknown[] = [];

/** Options for Sentry that trace everything, and send nothing. */
export const inMemory = {
  tracesSampleRate: 1,
  transport: () => ({
    send: async (envelope: unknown) => (envelopes.push(envelope), {}),
    flush: async () => true,
  }),
};
