import { DISASSEMBLY_LANGUAGE } from './ids';

/** Each has its grammar in `syntaxes/ID.tmLanguage.json`. */
const LANGUAGES = [
  {
    id: 'dump-script',
    scope: 'source',
    aliases: ['Debugger Script'],
    extensions: ['.wds', '.windbg', '.cdb'],
    configuration: './syntaxes/dump-script.configuration.json',
  },
  {
    id: 'dump-transcript',
    scope: 'text',
    aliases: ['Debugger Transcript'],
    filenames: ['dbgeng.log'],
    extensions: ['.cdblog'],
    firstLine: "^(Opened log file '|\\d+:\\d{3}(:\\w+)?> )",
  },
  {
    id: DISASSEMBLY_LANGUAGE,
    scope: 'source',
    aliases: ['Dump Disassembly'],
    extensions: ['.disasm'],
    mimetypes: ['text/x-disasm'],
  },
];

export function languageContributions(): { languages: object[]; grammars: object[] } {
  return {
    languages: [
      ...LANGUAGES.map((language) => ({ ...language, scope: undefined })),
      { id: 'xml', extensions: ['.natvis'] },
    ],
    grammars: LANGUAGES.map(({ id, scope }) => ({
      language: id,
      scopeName: `${scope}.${id}`,
      path: `./syntaxes/${id}.tmLanguage.json`,
    })),
  };
}

/** A grammar's pattern for the name of a command, where one may start. Comments and `$<` have rules of their own. */
export function commandKeywords(commands: readonly { names: readonly string[]; pattern?: RegExp }[]): string {
  const alternatives = commands
    .filter(({ names }) => !names.some((name) => /^[$*~]/.test(name)))
    .flatMap(({ names, pattern }) => [
      ...names.map((name) => name.replace(/[^\w!]/g, '\\$&')),
      ...(pattern && names.every((name) => /^[.!]?\w/.test(name)) ? [`(?:${pattern.source.slice(1)})`] : []),
    ]);
  // The longest first, so that `??` is not read as `?`.
  const sorted = [...new Set(alternatives)].sort((a, b) => b.length - a.length || (a < b ? -1 : 1));
  return `(?i)(?:^|\\G|(?<=[;{]))\\s*(${sorted.join('|')})(?:(?<!\\w)|(?![\\w!.]))`;
}
