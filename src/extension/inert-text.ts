import { printable } from '../base/text';

/** Foreign text for a notification or a quick pick, which would make a link of `[…](command:…)` and an icon of `$(…)`. */
export function inert(text: string): string {
  return printable(text).replace(/([\]$])\(/g, '$1 (');
}
