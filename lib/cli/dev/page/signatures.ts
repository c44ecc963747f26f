// By shape, since an app can put its launch in any member of any call.

/** As long as a launch's `sign`, or longer. */
const LONG_RUN = /[\w-]{43,}/g;
/** A payment's `sig`. */
const HEX_RUN = /[\da-f]{32,}/gi;
/** Whatever is called `sign`, in a query or in JSON, however it is quoted or encoded. */
const NAMED_SIGN = /(sign(?:[\\"':=\s]|%(?:25)*[\da-f]{2})+)[\w-]{43,}/gi;

const CAPITALS = /^[A-Z\d]*$/;
const WORDS = /^[A-Z]?[a-z\d]*(?:[A-Z][a-z]{2,}\d*)*$/;

// A signature mixes the two cases at random. A name, such as an item's, is made of words.
const isName = (run: string): boolean =>
  run.split(/[_-]/).every((part) => CAPITALS.test(part) || WORDS.test(part));

export const hideSignatures = (text: string): string =>
  text
    .replace(LONG_RUN, (run) => (isName(run) ? run : '***'))
    .replace(NAMED_SIGN, '$1***')
    .replace(HEX_RUN, '***');
