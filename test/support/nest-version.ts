export const NEST = Number(process.env.NEST ?? 12);
