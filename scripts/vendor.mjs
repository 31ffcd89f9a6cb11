/**
 * Heavy libraries. The source loads each with `require` on first use, and the build bundles each alone under
 * `dist/vendor/NAME/`, with the files that it reads at run time, so that no start-up pays for it.
 */
export const VENDOR = {
  'iced-x86': ['iced_x86_bg.wasm'],
  '@alexaltea/capstone-js': ['dist/capstone.wasm'],
  'gecko-profiler-demangle': ['index_bg.wasm'],
  'libarchive-wasm': ['dist/libarchive.wasm'],
  saxes: [],
  yauzl: [],
  'http-proxy-agent': [],
  'https-proxy-agent': [],
};
