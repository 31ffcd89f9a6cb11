const NAME_PART = /^(?:::~?|[\p{L}\p{M}\p{N}_$@?])+/u;

/** The length of the `module`, `module!symbol`, `!symbol` or `symbol` that `text` starts with. */
export function nameLength(text: string): number {
  const first = symbolLength(text);
  return /^!(?!=)/.test(text.slice(first)) ? first + 1 + symbolLength(text.slice(first + 1)) : first;
}

function symbolLength(text: string): number {
  let length = 0;
  for (;;) {
    const part = NAME_PART.exec(text.slice(length))?.[0];
    if (part === undefined) return length;
    length += part.length;
    length += templateArgumentsLength(text.slice(length));
    if (!text.startsWith('::', length)) return length;
  }
}

/** 0 where the `<` is an operator. */
function templateArgumentsLength(text: string): number {
  if (!/^<(?![\s=]|<(?!lambda_))/.test(text)) return 0;
  let depth = 0;
  for (const { 0: bracket, index } of text.matchAll(/[<>]/g)) {
    depth += bracket === '<' ? 1 : -1;
    if (depth === 0) return /^\w/.test(text.slice(index + 1)) ? 0 : index + 1;
  }
  return 0;
}
