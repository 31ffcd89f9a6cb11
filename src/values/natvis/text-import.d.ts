/** Vitest goes by the `?raw`, and esbuild by the import's `type: 'text'`. */
declare module '*.natvis?raw' {
  const text: string;
  export default text;
}
