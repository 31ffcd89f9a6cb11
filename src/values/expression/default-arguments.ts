const ALLOCATOR = 'std::allocator<$1>';
const PAIR_ALLOCATOR = 'std::allocator<std::pair<$1 const,$2>>';
const HASHING = ['std::hash<$1>', 'std::equal_to<$1>'];

/** For each template of `std`: how many arguments it needs, and the defaults of the others. */
const TEMPLATES: readonly (readonly [names: string, needed: number, defaults: readonly string[]])[] = [
  ['vector list forward_list deque', 1, [ALLOCATOR]],
  ['basic_string', 1, ['std::char_traits<$1>', ALLOCATOR]],
  ['basic_string_view', 1, ['std::char_traits<$1>']],
  ['set multiset', 1, ['std::less<$1>', ALLOCATOR]],
  ['map multimap', 2, ['std::less<$1>', PAIR_ALLOCATOR]],
  ['unordered_set unordered_multiset', 1, [...HASHING, ALLOCATOR]],
  ['unordered_map unordered_multimap', 2, [...HASHING, PAIR_ALLOCATOR]],
  ['stack queue', 1, [`std::deque<$1,${ALLOCATOR}>`]],
  ['unique_ptr', 1, ['std::default_delete<$1>']],
];

/** Symbols spell out every argument of a template and record no defaults. Those of the standard library are known. */
export function withDefaultArguments(template: string, given: readonly string[]): readonly string[] {
  const row = TEMPLATES.find(([names]) => names.split(' ').includes(template));
  if (!row || given.length < row[1]) return given;
  const filled = (text: string): string => text.replace(/\$(\d)/g, (all, n: string) => given[Number(n) - 1] ?? all);
  return [...given, ...row[2].slice(given.length - row[1]).map(filled)];
}
