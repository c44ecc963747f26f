/** Of any signed input. A real launch has 250 to 1,000 characters. */
export const MAX_LENGTH = 8192;
