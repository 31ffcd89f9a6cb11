const OPENERS = '<(`';
const CLOSERS = ">)'";
/** What follows may hold brackets that do not pair up. */
const OPERATOR = /operator(?![\w$])/y;
/** MSVC names what a function declares after it, with the number of the block: `` `a::f'::`2'::Local ``. */
const INSIDE_FUNCTION = /^`(?!anonymous)(.+?)'::`\d+'/;

/** The classes and namespaces around a function, qualified and innermost first. */
export function enclosingScopes(functionName: string): string[] {
  const owner = INSIDE_FUNCTION.exec(functionName)?.[1];
  return [...prefixesOf(functionName), ...(owner === undefined ? [] : prefixesOf(owner))];
}

function prefixesOf(name: string): string[] {
  const prefixes: string[] = [];
  for (let index = 0, depth = 0, start = 0; index < name.length; index++) {
    OPERATOR.lastIndex = index;
    if (index === start && OPERATOR.test(name) && !name.includes('()::', index)) break;
    const character = name.charAt(index);
    depth += Number(OPENERS.includes(character)) - Number(CLOSERS.includes(character));
    if (depth !== 0 || !name.startsWith('::', index)) continue;
    prefixes.unshift(name.slice(0, index));
    start = index + 2;
  }
  return prefixes;
}
