// What npm's metadata does not say. Each part is [name, licence (a text in licences/), copyright holder].

const EMSCRIPTEN = [
  ['Emscripten', 'MIT', '2010-2014 Emscripten authors'],
  ['musl', 'MIT', '2005-2020 Rich Felker, et al.'],
];

const RUST = [
  ['The Rust standard library', 'MIT', 'The Rust Project Contributors'],
  ['dlmalloc-rs, wasm-bindgen', 'MIT', '2014 Alex Crichton'],
];

/** The libraries compiled into each package's WebAssembly. Each licence has its text in `licences/`. */
export const EMBEDDED = {
  '@alexaltea/capstone-js': [
    ['Capstone', 'BSD-3-Clause', '2013 COSEINC; designed and implemented by Nguyen Anh Quynh'],
    ['LLVM, as used in Capstone', 'NCSA', '2003-2013 University of Illinois at Urbana-Champaign'],
    ...EMSCRIPTEN,
  ],
  'gecko-profiler-demangle': [
    ['cpp_demangle', 'MIT', 'the cpp_demangle authors'],
    ['msvc-demangler', 'MIT', 'Markus Stange, Jeff Muizelaar and contributors'],
    ['rustc-demangle', 'MIT', '2014 Alex Crichton'],
    ['bitflags', 'MIT', '2014 The Rust Project Developers'],
    ['once_cell', 'MIT', 'Aleksey Kladov and contributors'],
    ...RUST,
  ],
  'iced-x86': [['lazy_static', 'MIT', '2010 The Rust Project Developers'], ...RUST],
};
