// What npm's metadata does not say. Each part is [name, licence (a text in licences/), copyright holder].

const EMSCRIPTEN = [
  ['Emscripten', 'MIT', '2010-2014 Emscripten authors'],
  ['musl', 'MIT', '2005-2020 Rich Felker, et al.'],
];

const RUST = [
  ['The Rust standard library', 'MIT', 'The Rust Project Contributors'],
  ['dlmalloc-rs, wasm-bindgen', 'MIT', '2014 Alex Crichton'],
];

/** The libraries compiled into each package's WebAssembly. */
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
  'libarchive-wasm': [
    ['libarchive', 'BSD-2-Clause', 'Tim Kientzle and the libarchive authors'],
    ['Parts of libarchive', 'BSD-3-Clause', 'The Regents of the University of California'],
    ['zlib', 'Zlib', 'Jean-loup Gailly and Mark Adler'],
    ['bzip2', 'bzip2-1.0.6', 'Julian R Seward'],
    ['liblzma (XZ Utils)', '0BSD', 'The XZ Utils authors and contributors'],
    ...EMSCRIPTEN,
  ],
  'iced-x86': [['lazy_static', 'MIT', '2010 The Rust Project Developers'], ...RUST],
};

/** These ask for no text beside a compiled copy. Every other licence has its text in `licences/`. */
export const CREDIT_ONLY = new Set(['Zlib', 'bzip2-1.0.6', '0BSD']);
