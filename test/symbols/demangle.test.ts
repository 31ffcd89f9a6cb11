import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readableName, undecorateX86, withoutParameters } from '../../src/symbols/demangle';

describe('readableName', () => {
  it.each([
    ['?tick@Game@@QEAAXH@Z', 'Game::tick'],
    ['??1Game@@QEAA@XZ', 'Game::~Game'],
    ['??_U@YAPAXI@Z', 'operator new[]'],
    ['??BA@@QBEPBDXZ', 'A::operator char const*'],
    ['??$?6D@std@@YAXH@Z', 'std::operator<<<char>'],
    ['??_GA@@UAEPAXI@Z', "A::`scalar deleting destructor'"],
    ['?handler@@3P6AHH@ZA', 'handler'],
    ['?swap@@YAP6AHI@ZP6AHI@Z@Z', 'swap'],
    ['_ZN1a1fIiEEvT_', 'a::f<int>'],
    ['__ZN1a1fEv', 'a::f'],
    ['_ZN4core3fmt5write17h0123456789abcdefE', 'core::fmt::write'],
    ['_RNvCs1234_3foo3bar', 'foo::bar'],
  ])('reads %s as %s', (raw, name) => {
    expect(readableName(raw)).toEqual({ name, parameterBytes: undefined });
  });

  it.each(['i', '_start', '_RTC_Initialize', '_RCall', '_ZwClose', '?', '?broken@'])('leaves %s alone', (raw) => {
    expect(readableName(raw).name).toBe(raw);
  });

  it('goes on after a name that nests too deep for the demangler', () => {
    readableName(`?f@@YAX${'PA'.repeat(2000)}H@Z`);
    expect(readableName('?f@A@@QAEXH@Z').name).toBe('A::f');
  });

  it('gives a name for any text', () => {
    const mangled = fc.tuple(fc.constantFrom('?', '??', '_Z', '_RN'), fc.string()).map((parts) => parts.join(''));
    fc.assert(fc.property(mangled, (raw) => readableName(raw).name !== ''));
  });
});

describe('undecorateX86', () => {
  it.each([
    ['_main', 'main', undefined],
    ['__alloca', '_alloca', undefined],
    ['_WinMain@16', 'WinMain', 16],
    ['@fast@12', 'fast', 4],
    ['@fast@4', 'fast', 0],
    ['__ZN1a1fEv', 'a::f', undefined],
    ['?f@A@@QAEXH@Z', 'A::f', undefined],
  ])('reads %s as %s', (raw, name, parameterBytes) => {
    expect(undecorateX86(raw)).toEqual({ name, parameterBytes });
  });
});

describe('withoutParameters', () => {
  it.each([
    ['static void ns::f<a(b)>(int) const', 'ns::f<a(b)>'],
    ['public: virtual char const * __thiscall A::what(void)const ', 'A::what'],
    ['static struct a<b, c> *f(int (*)(int))', 'f'],
    ['void (__cdecl*signal(int))(int)', 'signal'],
    ['A::operator()(int) const', 'A::operator()'],
    ['bool operator<(A const&, A const&)', 'operator<'],
    ['A::operator->()', 'A::operator->'],
    ['bool std::operator< <int>(a<int>)', 'std::operator< <int>'],
    ['A::operator unsigned int() const', 'A::operator unsigned int'],
    ['operator delete(void*)', 'operator delete'],
    ['call<&A::operator<>(int)', 'call<&A::operator<>'],
    ['(anonymous namespace)::f(int)', '(anonymous namespace)::f'],
    ['void a::(anonymous namespace)::f(int)', 'a::(anonymous namespace)::f'],
    ['int (anonymous namespace)::f<int>(int)', '(anonymous namespace)::f<int>'],
    ["static int `anonymous namespace'::f(int)", "`anonymous namespace'::f"],
    ["static void `dynamic initializer for 'a b''()", "`dynamic initializer for 'a b''"],
    ['f(int) const::{lambda(int)#1}::operator()(int) const', 'f(int) const::{lambda(int)#1}::operator()'],
    ["f()::'lambda'(int)::operator()(int)", "f()::'lambda'(int)::operator()"],
    ['main::<lambda_1>::operator()() const', 'main::<lambda_1>::operator()'],
    ['non-virtual thunk to A::f(int)', 'non-virtual thunk to A::f'],
    ['f(int) [clone .cold]', 'f'],
  ])('reduces %s', (signature, name) => {
    expect(withoutParameters(signature)).toBe(name);
  });

  it.each([
    'main',
    'A::operator()',
    'A::operator<',
    "`anonymous namespace'::f",
    '(anonymous namespace)::f',
    '<T as core::ops::Drop>::drop',
    '<fn(u8) -> u8 as Trait>::call',
    'std::rt::lang_start::{{closure}}',
    '-[NSArray(Extra) objectAt:index:]',
    'main.(*Server).Run',
    '<name omitted>',
  ])('keeps %s', (name) => {
    expect(withoutParameters(name)).toBe(name);
  });
});
