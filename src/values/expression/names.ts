import type { Type } from '../../symbols/types';
import type { Scope } from '../scope';
import { tolerating } from './errors';
import { contextOf, isNamed } from './interpreter';
import { Parser } from './parser';
import { typeNamed } from './symbols';
import { Cursor } from './tokens';
import { resolveType } from './type-lookup';

/** Any type-id, such as `const Foo<int> *`. */
export function findType(text: string, scope: Scope): Type | undefined {
  const parsed = tolerating(() => {
    const cursor = new Cursor(text);
    const type = new Parser(cursor, (question, name) => isNamed(question, name, scope)).types.typeId();
    return cursor.peek().kind === 'end' ? resolveType(type, contextOf(scope)).type : undefined;
  });
  if (parsed) return parsed;
  // Compilers make up names that are not C++.
  const info = scope.module && scope.process.debugInfoOf(scope.module);
  return info && typeNamed(text.trim(), info);
}
