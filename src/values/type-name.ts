import type { Type } from '../symbols/types';

const DEEPEST_TYPE = 32;
const POINTER_SIGNS = { pointer: '*', reference: '&', 'rvalue reference': '&&' };

/** As C++ writes it, such as `const char *`, `int (*)[3]` or `void (Game::*)(int)`. */
export function typeName(type: Type): string {
  return declare(type, '', { left: DEEPEST_TYPE * 8 });
}

/** `budget` bounds the work on a damaged type that contains itself. */
function declare(type: Type, inner: string, budget: { left: number }): string {
  if (budget.left-- <= 0) return '…';
  const qualifiers = [type.isConst && 'const', type.isVolatile && 'volatile'].filter(Boolean).join(' ');
  const bound = /^[*&]|::\*/.test(inner.replace(/\(.*/s, '')) ? `(${inner})` : inner;
  const after = (sign: string): string => sign + (qualifiers && ` ${qualifiers}${inner && ' '}`) + inner;
  switch (type.kind) {
    case 'pointer':
      return declare(type.target, after(POINTER_SIGNS[type.form]), budget);
    case 'member pointer':
      return declare(type.target, after(`${declare(type.owner, '', budget)}::*`), budget);
    case 'array':
      return declare(type.element, `${bound}[${type.length}]`, budget);
    case 'function': {
      const parameters = [
        ...type.parameters.map((one) => declare(one, '', budget)),
        ...(type.isVariadic ? ['...'] : []),
      ];
      return declare(type.returns, `${bound}(${parameters.join(', ')})`, budget);
    }
    default:
      return `${qualifiers && `${qualifiers} `}${type.name}${inner === '' || inner.startsWith('[') ? '' : ' '}${inner}`;
  }
}

/** A spelling under which equal names are equal: no spaces but those between words. */
export function canonicalName(name: string): string {
  return name.replace(/\s+/g, ' ').replace(/(?<![\w$]) | (?![\w$])/g, '');
}
