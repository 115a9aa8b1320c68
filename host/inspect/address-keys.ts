/** An address as one number: to be a key, and to cost no allocation at each step of a run. */

import type { Address } from "./symbols.js";

/** Physical addresses are the negative ones. */
export type AddressKey = number;

export function keyOf(segment: number | undefined, word: number): AddressKey {
  return segment === undefined ? -1 - word : segment * 2 ** 18 + word;
}

export function segmentOf(addressKey: AddressKey): number | undefined {
  return addressKey < 0 ? undefined : (addressKey / 2 ** 18) | 0;
}

export function addressOf(addressKey: AddressKey): Address {
  const segment = segmentOf(addressKey);
  return segment === undefined
    ? { word: -1 - addressKey }
    : { segment, word: addressKey % 2 ** 18 };
}
