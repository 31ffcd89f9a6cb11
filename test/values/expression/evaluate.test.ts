import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../src/base/errors';
import { PRIMITIVE } from '../../../src/symbols/primitive-types';
import { complete } from '../../../src/values/expression/completion';
import { ExpressionError } from '../../../src/values/expression/errors';
import { compileExpression, evaluateText, isTrue } from '../../../src/values/expression/evaluate';
import { findType } from '../../../src/values/expression/names';
import { typeName } from '../../../src/values/type-name';
import { integerValue, UnavailableError } from '../../../src/values/value';
import { describeValue, show, world } from './world';

/** Each line is an expression, `⇒`, and what it gives. */
function rows(table) {
  return table
    .trim()
    .split('\n')
    .map((line) => line.split('⇒').map((cell) => cell.trim()));
}

function gives(table, scope = undefined) {
  it.each(rows(table))('%s gives %s', (text, expected) => expect(show(text, scope)).toBe(expected));
}

describe('literals that are not standard C++', () => {
  gives(`
    0x00007ff6\`12340000 ⇒ __int64 140694844080128
    1ui64 ⇒ unsigned __int64 1
    nullptr ⇒ void * 0x0
    NULL ⇒ int 0`);
});

describe('members, elements and pointers', () => {
  gives(`
    game.score ⇒ int 99
    p->height ⇒ int 480
    p.width ⇒ int 640
    ref.score ⇒ int 99
    game.Left::id + 10 * p->Right::id ⇒ int 21
    game.ui::Right::id ⇒ int 2
    game.count ⇒ int 20
    game.small - 6 ⇒ int -1
    game.delta ⇒ int -2
    game.color == Color::Green ⇒ bool 1
    numbers[n] + 1[numbers] + *numbers ⇒ int 70
    numbers + 2 ⇒ int * 0x1048
    &numbers ⇒ int (*)[5] 0x1040
    &numbers[1] - &numbers[4] ⇒ __int64 -3
    &ref ⇒ Game * 0x1000
    &((Game *)0)->next ⇒ Game ** 0x18
    "abc"[1] ⇒ const char 98
    n ? 0 : p ⇒ Game * 0x0
    list[2] ⇒ int 30
    list->score + (*list).width ⇒ int 739
    list.size() + twice(n) ⇒ int 11`);
});

describe('casts', () => {
  gives(`
    (ui::Right *)p ⇒ ui::Right * 0x1008
    (ui::Right *)(Game *)0 ⇒ ui::Right * 0x0
    static_cast<Game *>((ui::Right *)p) ⇒ Game * 0x1000
    reinterpret_cast<ui::Right *>(p) ⇒ ui::Right * 0x1000
    dynamic_cast<ui::Right *>(p) ⇒ ui::Right * 0x1008
    (ui::Right *)p == p ⇒ bool 1
    (ui::Right &)game ⇒ ui::Right at 0x1008
    (Left)game ⇒ Left at 0x1000
    (short &)numbers[1] ⇒ short 20
    (*(int (*)[2])numbers)[1] ⇒ int 20
    (void (*)(int, char))0 ⇒ void (*)(int, char) 0x0
    (DWORD)-1 ⇒ unsigned long 4294967295
    (n)-1 ⇒ int 2
    (HRESULT)0x80004005 ⇒ HRESULT -2147467259
    std::uint8_t(257) ⇒ unsigned char 1
    (void)game.score, true ⇒ bool 1
    Score(65537) ⇒ short 1
    (decltype(p))1 + 1 ⇒ Game * 0x29
    sizeof(Game) + sizeof numbers + sizeof(numbers[1]) + sizeof(ref) ⇒ unsigned __int64 104
    sizeof(1 / 0) ⇒ unsigned __int64 4
    alignof(double[2]) ⇒ unsigned __int64 8`);

  it('uses the sizes of a 32-bit process', () => {
    const { scope } = world({ pointerSize: 4 });
    expect(show('sizeof(void *) + sizeof(size_t)', scope)).toBe('unsigned int 8');
    expect(show('(char *)-1 + 2', scope)).toBe('char * 0x1');
  });
});

describe('names', () => {
  gives(`
    g_game.score ⇒ int 99
    n + ::n ⇒ int 80
    frames ⇒ int 60
    engine!level + ENGINE.dll!level + {,,engine.dll}level + game.exe!ui::level ⇒ int 11
    ui::secret + ui::\`anonymous namespace'::secret ⇒ int 84
    sizeof(Hidden) ⇒ unsigned __int64 3
    Box<int, Box<char>>::depth ⇒ int 2
    (Box<$T1, Box<char const *>>::Item)1 ⇒ short 1
    sizeof(Box<size_t, Box<char const *>>) ⇒ unsigned __int64 24
    (Game::Unit)$T2 ⇒ double 4
    Game::count ⇒ int 20
    Green ⇒ Color 1
    Game::Wide ⇒ int 5
    n < 4 > (0) ⇒ bool 1
    n < 16 >> 2 ⇒ bool 1
    @rax + $RAX + rax ⇒ unsigned __int64 21
    $err + @err + GetLastError() ⇒ unsigned long 30`);

  describe('in a method', () => {
    const self = () => world().variables.get('game');
    gives(
      `
      score + height + count ⇒ int 599
      Right::id ⇒ int 2
      level + 10 * ::level ⇒ int 12
      secret ⇒ int 42
      (Unit)1 ⇒ double 1`,
      world({ scope: { self, enclosing: ['ui::Right', 'ui'] } }).scope,
    );
  });

  it('asks neither other modules nor the enums when the first module has the name', () => {
    const { scope, asked } = world();
    show('(DWORD)level + Game::count + sizeof(Game) + (Game::Unit)1', scope);
    expect([...asked]).toEqual(['game']);
  });

  it('finds a type by any type-id, and nothing for other text', () => {
    const { scope } = world();
    expect(typeName(findType('struct Game const *const[2]', scope))).toBe('const Game * const [2]');
    expect(['n', 'Game +', '', 'long char'].map((text) => findType(text, scope))).toEqual(Array(4).fill(undefined));
  });
});

describe('the debugger’s own functions', () => {
  gives(`
    strlen(text) + wcslen(L"a😀") + strnlen(endless, 2) ⇒ unsigned __int64 10
    strcmp(text, "Hello") ⇒ int 0
    strcmp(text, "Help") ⇒ int -1
    strncmp(text, "Help", 3) ⇒ int 0
    _stricmp(text, "hELLO") ⇒ int 0
    memcmp("a\\0c", "a\\0b", 3) ⇒ int 1
    strstr(text, "lo") ⇒ const char * 0x1063
    strchr(text, 'x') ⇒ const char * 0x0
    __log2(1025) ⇒ int 10
    __findNonNull(&p->next, 1) ⇒ int 0`);
});

describe('what is unavailable', () => {
  gives(`
    lost + 1.0 ⇒ double optimized out
    !lost ⇒ bool optimized out
    (char)lost ⇒ char optimized out
    lost ? 1 : 2u ⇒ unsigned int optimized out
    lost && 1 ⇒ bool optimized out
    0 && lost ⇒ bool 0
    numbers[lost] ⇒ int optimized out
    list[lost] + 1 ⇒ ? optimized out
    (ui::Right *)lostGame ⇒ ui::Right * optimized out
    &lostGame->score ⇒ int * optimized out
    sizeof(*lostGame) ⇒ unsigned __int64 40
    p->next->score * 2 ⇒ int not in the dump
    &p->next->score ⇒ int * 0x9010
    strlen(endless) ⇒ unsigned __int64 not in the dump
    text,[lost] ⇒ char * optimized out
    Game::unused ⇒ int optimized out`);

  it('is neither true nor false', () => {
    const { scope, variables } = world();
    expect(() => isTrue(variables.get('lost'), scope.process)).toThrow(UnavailableError);
  });
});

describe('doubt', () => {
  const doubtOf = (text) => evaluateText(text, world().scope).value.doubt;

  it.each([
    ...['-shaky', '1 + shaky', 'shaky ? 1 : 2', '1 && shaky', 'numbers[shaky]', '"ab"[shaky]', 'list[shaky]'],
    ...['(p + shaky)->score', '&p[shaky]', '(float)shaky', 'twice(shaky)', '__log2(shaky)', 'text,[shaky]'],
  ])('carries to %s', (text) => expect(doubtOf(text)).toBe('it may be stale'));

  it.each(['sizeof shaky', '1 || shaky', '1 ? 2 : shaky'])('does not touch %s', (text) =>
    expect(doubtOf(text)).toBeUndefined(),
  );
});

describe('assignment', () => {
  it('changes a visualizer’s variable, only where it is evaluated', () => {
    const { scope } = world();
    const steps = [
      '$i++',
      '++$i',
      '$i <<= 2',
      '$i >>= 1',
      '1 ? 0 : $i++',
      'sizeof($i = 9)',
      '$i',
      '$i = 2.5',
      '++$i, ++$i',
    ];
    expect(steps.map((text) => show(text, scope).split(' ').at(-1)).join()).toBe('0,2,8,4,0,4,4,2,4');
  });
});

describe('format specifiers', () => {
  it.each([
    ['x', { radix: 'hex' }],
    [' Xb', { radix: 'HEX', bare: true }],
    ['sub', { string: 'utf16', bare: true }],
    ['s8b', { string: 'utf8', bare: true }],
    ['bstr', { string: 'bstr' }],
    ['hr', { as: 'hresult' }],
    ['en', { as: 'enum name' }],
    ['!', { raw: true }],
    ['10x', { count: 10, radix: 'hex' }],
    ['0x20', { count: 32 }],
    ['[numbers[0] + n]su', { count: 13, string: 'utf16' }],
    ['view(simple)nand', { view: 'simple', noAddress: true, noDerived: true }],
    ['d,nr', { radix: 'decimal', noRawView: true }],
    ['wm', {}],
  ])('reads ,%s', (specifier, format) =>
    expect(evaluateText(`text,${specifier}`, world().scope).format).toEqual(format),
  );
});

describe('errors', () => {
  it.each(
    rows(`
    game.foo ⇒ "foo" is not a member of Game, at column 6.
    p->socre ⇒ "socre" is not a member of Game, at column 4. Did you mean "score"?
    1 + Numbers ⇒ "Numbers" is not defined here, at column 5. Did you mean "numbers"?
    game.id ⇒ "id" is ambiguous
    2 + 1 / 0 ⇒ Division by zero, in "1 / 0", at column 5.
    1 << 32 ⇒ int cannot be shifted by 32 bits
    (int)1e10 ⇒ does not fit in int
    (1 + 2 ⇒ Expected ")" but found the end, at column 7.
    tick(1) ⇒ "tick" cannot be called
    list.clear() ⇒ "clear" cannot be called
    list[5] ⇒ outside the 5 elements
    n = 1 ⇒ A dump cannot be changed
    game.score++ ⇒ "game.score" cannot be changed
    &n ⇒ has no address
    &game.small ⇒ A bit field has no address
    (void *)p + 1 ⇒ The size of void is not known
    alignof(Game) ⇒ do not give the alignment
    (Gmae *)p ⇒ "Gmae" is not a known type, at column 2.
    Game ⇒ is a type, not a value
    engin!level ⇒ Did you mean "engine"?
    bare-core!level ⇒ No symbols with types are loaded for "bare-core"
    @foo ⇒ is not a register
    n,q ⇒ "q" is not a format specifier, at column 3.
    text,[-1] ⇒ A count cannot be -1
    99999999999999999999 ⇒ too large`),
  )('%s says: %s', (text, message) => expect(() => show(text)).toThrow(message));

  it('gives the offset and length of the spot', () => {
    expect(() => show('1 + game.foo')).toThrow(expect.objectContaining({ offset: 9, length: 3 }));
  });

  it.each(['(', '-', '(int)', 'n+', 'n?n:', 'Box<', 'n<', 'Game::', 'p->next->', 'sizeof(', '(n[', 'decltype('])(
    'refuses a long run of %s',
    (piece) => {
      for (const count of [1500, 50_000]) expect(() => show(`${piece.repeat(count)}n`)).toThrow(ExpressionError);
    },
  );

  it('ends quickly on templates that are nested deeply and name nothing', () => {
    for (const close of ['>', '>::x', '>::x+1'])
      expect(() => show(`sizeof(${'Box<'.repeat(30)}int${close.repeat(30)})`)).toThrow(ExpressionError);
  });

  it('gives a value or an InputError for any text', () => {
    const words = `game p n numbers text list lost score next Game Left Box int void const sizeof decltype strlen $i $T1 0 1 2.5 'a' "s"
      ( ) ( ) [ ] < > , . -> :: * & + - / % << ! ~ ? : = ++ && static_cast dynamic_cast engine! x constructor __proto__`;
    const pieces = fc.array(fc.constantFrom(...words.split(/\s+/)), { maxLength: 8 }).map((list) => list.join(' '));
    const { scope } = world();
    const survives = (text) => {
      complete(text, text.length, scope);
      try {
        evaluateText(text, scope);
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    };
    fc.assert(fc.property(fc.oneof(pieces, pieces, fc.string({ unit: 'binary' }), fc.string()), survives), {
      numRuns: 2000,
    });
  });
});

describe('a compiled expression', () => {
  it('is parsed anew where a name means something else', () => {
    const compiled = compileExpression('(T) - 1');
    const meanings = [PRIMITIVE.short, integerValue(PRIMITIVE.int, 5n)];
    const results = meanings.map((meaning) => {
      const { scope } = world({ scope: { alias: () => meaning } });
      return describeValue(compiled(scope).value, scope.process);
    });
    expect(results).toEqual(['short -1', 'int 4']);
  });
});

describe('completion', () => {
  it.each(
    rows(`
    1 + nu ⇒ numbers nullptr
    game.s ⇒ score small
    2 * (p->next[0].he ⇒ height
    ((Left *)p)-> ⇒ id width
    (int)static_cast<Left *>(p)->w ⇒ width
    list->sc ⇒ score
    @rb ⇒ @rbx @rbp
    eng ⇒ engine
    g_ ⇒ g_game
    engine!f ⇒ frames
    ui::l ⇒ level
    nothing. ⇒`),
  )('of %s offers %s', (text, labels) => {
    const found = complete(text, text.length, world().scope);
    expect(found.map(({ label }) => label).sort()).toEqual(labels.split(' ').filter(Boolean).sort());
  });

  it('replaces the word before the cursor', () => {
    expect(complete('p->sco + 1', 6, world().scope)).toEqual([{ label: 'score', kind: 'field', start: 3 }]);
  });
});
